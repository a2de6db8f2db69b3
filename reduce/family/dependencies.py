"""Linear relations among the propagators of a dependent family."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

from reduce.family.coefficient import ONE, ZERO, Coefficient
from reduce.family.linear import Span
from reduce.family.model import Family, Pair, lines_of


@dataclass(frozen=True)
class Circuit:
    """Σ weights[a] D_a + constant = 0, among propagators of which no fewer are dependent."""

    weights: Mapping[int, Coefficient]
    constant: Coefficient
    is_pinched: bool
    """The i0 contradict the relation, as in 1/((x + i0)(−x + i0)). Such a product has no value."""

    @property
    def sector(self) -> int:
        return sum(1 << a for a in self.weights)


def circuits_of(family: Family, top: int) -> list[Circuit]:
    """All the circuits among the lines of a sector."""
    found: list[Circuit] = []
    for size in range(2, len(family.pairs) + 2) if family.is_dependent else ():
        for *rest, last in combinations(lines_of(top), size):
            sector = sum(1 << a for a in (*rest, last))
            if any(circuit.sector & sector == circuit.sector for circuit in found):
                continue
            span: Span[Pair, int] = Span()
            for a in rest:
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
                found.append(Circuit(weights, constant, not constant and len(sides) <= 1))
    return found
