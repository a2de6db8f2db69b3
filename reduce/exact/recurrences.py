"""Which seeds a system of linear recurrences on the integer lattice needs.

The sector of a point is the set of its positive entries. Its level is (dots, rank): the sum of n − 1 over
those, and of −n over the others. Fewer lines are simpler, then fewer dots, then lower rank.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial
from math import comb
from typing import TypeAlias

from reduce.exact._kernel import Lattice
from reduce.exact.blackbox import Row
from reduce.exact.modular import ExactError

Site: TypeAlias = tuple[int, ...]
Level: TypeAlias = tuple[int, int]
Term: TypeAlias = tuple[Sequence[int], int, int, int, int]
"""(shift, value, a, b, j) stands for value × (a + b n_j) × F(n + shift)."""

_ATTEMPTS = [
    (0, 0, 1),
    (0, 1, 1),
    (1, 1, 1),
    (0, 0, 0),
    (0, 1, 0),
    (1, 1, 0),
    (1, 2, 0),
    (2, 2, 0),
    (2, 3, 0),
    (3, 4, 0),
]
STATS: list[tuple[object, ...]] = []
PRES = 500


class UnreducedError(ExactError):
    """The widest seeds left something unreduced."""


def level_of(site: Sequence[int]) -> Level:
    return sum(n - 1 for n in site if n > 0), -sum(n for n in site if n < 0)


def order_of(site: Sequence[int]) -> tuple[object, ...]:
    """A sort key for the order in which the kernel eliminates, simplest first."""
    lines = [n > 0 for n in site]
    return sum(lines), lines[::-1], level_of(site), [-abs(n) for n in site]


def staircase(levels: Iterable[Level], dots: int = 0, rank: int = 0) -> list[Level]:
    """All levels below the given ones, after these are raised by `dots` and `rank`, in rising order."""
    tops: dict[int, int] = {}
    for own_dots, own_rank in levels:
        tops[own_dots + dots] = max(tops.get(own_dots + dots, 0), own_rank + rank)
    return [
        (r, s) for r in range(max(tops) + 1) for s in range(max(v for k, v in tops.items() if k >= r) + 1)
    ]


def solve(
    lattice: Lattice, size: int, irreducible: Callable[[int], Collection[Site]]
) -> tuple[list[Site], list[Row]]:
    """Reduce what the lattice wants to the points that `irreducible` lists for each sector."""
    while found := lattice.next_sector():
        sector, levels = found
        lines = sector.bit_count()
        volume = sum(_count(r, lines) * _count(s, size - lines) for r, s in staircase(levels))
        lattice.open(sector, volume > PRES, [])
        a = _search(lattice, levels, partial(_is_done, irreducible, sector))
        STATS.append((sector, sorted(levels)[-1], max(s for _, s in levels), a, *lattice.close()))
    sites, rows = lattice.solve()
    return [tuple(site) for site in sites], rows


def _is_done(irreducible: Callable[[int], Collection[Site]], sector: int, left: list[Site]) -> bool:
    return all(site in irreducible(sector) for site in left)


def _count(degree: int, variables: int) -> int:
    return comb(degree + variables - 1, degree) if degree else 1


def _search(lattice: Lattice, levels: set[Level], is_done: Callable[[list[Site]], bool]) -> int:
    left = [tuple(site) for site in lattice.leftover()] if levels == {(0, 0)} else None
    if left is not None and is_done(left):
        return -1
    for attempt, (dots, rank, prune) in enumerate(_ATTEMPTS):
        while True:
            lattice.seed(staircase(levels, dots, rank), bool(prune))
            left = [tuple(site) for site in lattice.leftover()]
            if is_done(left):
                return attempt
            # Removing dots can raise the rank.
            beyond = set(map(level_of, left)).difference(staircase(levels))
            if not beyond:
                break
            levels = levels | beyond
    raise UnreducedError(f"the widest seeds leave {left[-1]} unreduced")


def irreducible_sites(
    lattice: Lattice, sector: int, dots: int, max_rank: int, margins: Sequence[Level]
) -> list[Site] | None:
    """The points of a sector that stay unreduced modulo its subsectors, or None if they do not end.

    They end at the rank where all points reduce to lower rank, as do those with up to `dots` dots. The seeds
    reach beyond these points by the `margins`.
    """
    for rank in range(1, max_rank + 1):
        probes = staircase([(0, rank), (dots, rank - 1)])
        lattice.open(sector, bool(dots), probes)
        for margin in margins:
            lattice.seed(staircase(probes, *margin), False)
            if not (left := list(map(tuple, lattice.leftover()))):
                break
        if all(level_of(site) < (0, rank) for site in left):
            return left
    return None
