"""Other programs' families, lists and tables: reading theirs, and writing ours for them."""

from typing import TYPE_CHECKING, Any

from crosscheck.formats.export import FORMATS, check_exportable, write_reductions
from crosscheck.formats.table import Rule, Table

if TYPE_CHECKING:
    from crosscheck.formats.reader import read_table

__all__ = ["FORMATS", "Rule", "Table", "check_exportable", "read_table", "write_reductions"]


def __getattr__(name: str) -> Any:
    """The readers are imported on demand, so that a small reduction starts quickly."""
    if name != "read_table":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from crosscheck.formats.reader import read_table

    return read_table
