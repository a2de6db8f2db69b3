"""Linear relations among the propagators of a dependent family."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

from reduce.family.coefficient import ONE, ZERO, Coefficient
from reduce.family.linear import Span
from reduce.family.model import Family, Pair, lines_of


@dataclass(frozen=True)
class LinearRelation:
    """Σ weights[a] D_a + constant = 0, among propagators of which no fewer are dependent."""

    weights: Mapping[int, Coefficient]
    constant: Coefficient
    is_pinched: bool
    """The i0 contradict the relation, as in 1/((x + i0)(−x + i0)). Such a product has no value."""

    @property
    def sector(self) -> int:
        return sum(1 << a for a in self.weights)


def linear_relations(family: Family, top: int) -> list[LinearRelation]:
    """The minimal linear relations among the lines of a sector."""
    found: list[LinearRelation] = []
    for size in range(2, len(family.pairs) + 2) if family.is_dependent else ():
        for *earlier, last in combinations(lines_of(top), size):
            sector = sum(1 << a for a in (*earlier, last))
            if any(relation.sector & sector == relation.sector for relation in found):
                continue
            span: Span[Pair, int] = Span()
            for a in earlier:
                span.add(a, family.propagators[a].products)
            weights, remainder = span.split(family.propagators[last].products)
            if not remainder:
                weights[last] = -ONE
                constant = -sum((w * family.propagators[a].constant for a, w in weights.items()), ZERO)
                # A cut line has both signs of i0, so it never lifts a pinch.
                sides = {
                    w.numerator.leading_coefficient() * family.propagators[a].i0 > 0
                    for a, w in weights.items()
                    if a not in family.cut
                }
                found.append(LinearRelation(weights, constant, not constant and len(sides) <= 1))
    return found


@lru_cache(maxsize=256)
def _pinched_sectors(family: Family, top: int) -> list[int]:
    return [relation.sector for relation in linear_relations(family, top) if relation.is_pinched]


def is_pinched(family: Family, sector: int) -> bool:
    """Whether the sector has no value, since the i0 of its lines contradict a relation among them."""
    if not family.is_dependent:
        return False
    return any(lines & sector == lines for lines in _pinched_sectors(family, family.top_sector | sector))
