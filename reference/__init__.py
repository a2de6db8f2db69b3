"""Families and published claims as data, and finding them by name."""

from pathlib import Path

__all__ = ["claims_names", "claims_path", "family_names", "family_path"]

_HERE = Path(__file__).parent


def _files(folder: str) -> dict[str, Path]:
    return {path.stem: path for path in sorted((_HERE / folder).glob("*.yaml"))}


def family_names() -> list[str]:
    """The names of the bundled families."""
    return list(_files("families"))


def family_path(name: str) -> Path | None:
    """The file of a bundled family."""
    return _files("families").get(name)


def claims_names() -> list[str]:
    """The names of the bundled claims files."""
    return list(_files("claims"))


def claims_path(name: str) -> Path | None:
    """A bundled claims file."""
    return _files("claims").get(name)
