"""Families and published claims as data, and finding them by name."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pathlib import Path

__all__ = ["claims_names", "claims_path", "family_file", "family_names", "family_path"]


def _files(folder: str) -> dict[str, str]:
    folder = os.path.join(os.path.dirname(__file__), folder)
    names = sorted(name for name in os.listdir(folder) if name.endswith(".yaml"))
    return {name.removesuffix(".yaml"): os.path.join(folder, name) for name in names}


def _path(file: str | None) -> Path | None:
    from pathlib import Path  # late, since it would add a thirtieth to the shortest run

    return Path(file) if file else None


def family_names() -> list[str]:
    """The names of the bundled families."""
    return list(_files("families"))


def family_file(name: str) -> str | None:
    """The file of a bundled family, as text."""
    return _files("families").get(name)


def family_path(name: str) -> Path | None:
    """The file of a bundled family."""
    return _path(family_file(name))


def claims_names() -> list[str]:
    """The names of the bundled claims files."""
    return list(_files("claims"))


def claims_path(name: str) -> Path | None:
    """A bundled claims file."""
    return _path(_files("claims").get(name))
