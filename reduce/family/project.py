"""A family that comes from another program's project, with what the project says about it."""

from __future__ import annotations

from dataclasses import dataclass

from reduce.family.model import Family


@dataclass(frozen=True, eq=False)
class ProjectFamily(Family):
    """A family of Kira, FIRE or FeynCalc, with the settings that show in that program's tables."""

    position: int = 1
    """Its place among the families of its file, from 1."""
    declared_zero: tuple[int, ...] = ()
    """Sectors that the program was told are zero. It takes them on trust; ibpcheck does not."""
    remark: str = ""
    """What the user should know about how the project was read."""
