"""Which seeds a system of linear recurrences on the integer lattice needs.

The sector of a point is the set of its positive entries. Its level is (dots, rank): the sum of n − 1 over
those, and of −n over the others. Fewer lines are simpler, then fewer dots, then lower rank.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import TypeAlias

from reduce.exact._kernel import Lattice
from reduce.exact.blackbox import Row
from reduce.exact.modular import ExactError

Site: TypeAlias = tuple[int, ...]
Level: TypeAlias = tuple[int, int]
Term: TypeAlias = tuple[Sequence[int], int, int, int, int]
"""(shift, value, a, b, j) stands for value × (a + b n_j) × F(n + shift)."""

_NO_CAP = 2**15
_MARGINS = [(0, 0), (0, 1), (1, 1), (1, 2), (2, 2), (2, 3), (3, 4)]
_ATTEMPTS = [(margin, True) for margin in _MARGINS[:4]] + [(margin, False) for margin in _MARGINS]
"""How far the seeds reach beyond the wanted points, and whether those that look useless are passed over."""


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


def solve(lattice: Lattice, irreducible: Callable[[int], Collection[Site]]) -> tuple[list[Site], list[Row]]:
    """Reduce what the lattice wants to the points that `irreducible` lists for each sector."""
    while (sector := lattice.next_sector()) is not None:
        lattice.open(sector, True, [])
        _search(lattice, sector, irreducible)
        lattice.close()
    sites, rows = lattice.solve()
    return list(map(tuple, sites)), rows


def _search(lattice: Lattice, sector: int, irreducible: Callable[[int], Collection[Site]]) -> None:
    """Most points have a direct equation, in which they are the leading term. Seeds are for the others."""
    left = list(map(tuple, lattice.leftover()))
    levels: set[Level] = set()
    for margin, is_thrifty in _ATTEMPTS:
        tried = None
        while not all(site in irreducible(sector) for site in left):
            # Removing dots can raise the rank.
            levels.update(map(level_of, left))
            if tried == (tried := staircase(levels, *margin)):
                break
            # A line on which no point is left with a dot needs few dots in the seeds.
            caps = [1 + margin[0] if max(n) == 1 else _NO_CAP for n in zip(*left, strict=True)]
            lattice.seed(tried, caps if is_thrifty else None)
            left = list(map(tuple, lattice.leftover()))
        else:
            return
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
            lattice.seed(staircase(probes, *margin))
            if not (left := list(map(tuple, lattice.leftover()))):
                break
        if all(level_of(site) < (0, rank) for site in left):
            return left
    return None
