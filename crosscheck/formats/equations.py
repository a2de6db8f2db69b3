"""Kira's equations stand in `crosscheck.formats.kira.equations`."""

from crosscheck.formats.kira.equations import write_equations as write_equations
