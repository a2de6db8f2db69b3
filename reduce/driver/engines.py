"""What the driver needs of an engine, and Baikov's engine for a family."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from random import Random
from typing import Protocol, TypeAlias

from reduce.exact.blackbox import Recording, Row, Run
from reduce.family import Family, Indices


class Engine(Protocol):
    @property
    def candidates(self) -> list[Indices]:
        """The integrals that each sector leaves on its own, simplest first."""

    @property
    def masters(self) -> list[Indices]:
        """The candidates that are independent under IBP."""

    def record(
        self, recording: Recording, integrals: Sequence[Indices], complete: bool
    ) -> tuple[list[Indices], list[Row]]:
        """Each integral as a row over the returned points. Only masters occur if `complete`."""


EngineMaker: TypeAlias = Callable[[Family, int, Random, Run], Engine]


def baikov_engine(family: Family, top: int, random: Random, run: Run) -> Engine:
    """Baikov's engine for the integrals within the sector `top`."""
    if family.is_dependent:
        from reduce.baikov.dependent import DependentEngine

        return DependentEngine(family, top, random, run)
    from reduce.baikov.engine import BaikovEngine

    return BaikovEngine(family, top, random, run)
