"""The reader of Kira's families stands in `crosscheck.formats.kira`; this keeps its released import path."""

from importlib import import_module
from typing import Any


def __getattr__(name: str) -> Any:
    if name.startswith("__"):
        raise AttributeError(name)
    return getattr(import_module("crosscheck.formats.kira"), name)
