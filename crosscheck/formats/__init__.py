"""Reduction tables: writing ours for other programs, and reading theirs."""

from crosscheck.formats.export import FORMATS, check_exportable, write_reductions
from crosscheck.formats.reader import read_table
from crosscheck.formats.table import Rule, Table

__all__ = ["FORMATS", "Rule", "Table", "check_exportable", "read_table", "write_reductions"]
