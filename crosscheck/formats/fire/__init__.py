"""FIRE: its tables and rules, its set-up scripts, and its start files."""

from crosscheck.formats.fire.tables import write_fire

__all__ = ["write_fire"]
