"""Other programs' families, lists and tables: reading theirs, and writing ours for them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from crosscheck.formats.export import FORMATS, check_exportable, write_reductions

if TYPE_CHECKING:
    from crosscheck.formats.reader import read_table
    from crosscheck.formats.table import Rule, Table

__all__ = ["FORMATS", "Rule", "Table", "check_exportable", "read_table", "write_reductions"]

_ON_DEMAND = {"read_table": "reader", "Rule": "table", "Table": "table"}


def __getattr__(name: str) -> Any:
    """The readers are imported on demand, so that a small reduction starts quickly."""
    if name not in _ON_DEMAND:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_ON_DEMAND[name]}"), name)
