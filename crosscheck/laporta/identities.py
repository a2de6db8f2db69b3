"""The identities of a family in momentum space.

IBP        ∫ ∂/∂k_i · (p_j × integrand) = 0 for each loop momentum k_i and each momentum p_j
Lorentz    an integral does not change when the external momenta turn in the plane of two of them, or when
           one gains a vector that is orthogonal to all of them
algebraic  Σ c_a D_a + c = 0 where the propagators are dependent
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

from reduce.family import DIMENSION, ONE, ZERO, Coefficient, Family, Indices
from reduce.family.linear import Span, combine
from reduce.family.model import Pair

Linear = Mapping[int | None, Coefficient]
"""Σ coefficient × D_a, with the key None for the constant."""


@dataclass(frozen=True)
class IdentityTerm:
    """coefficient × n_index × F(n + shift), without the factor n_index if `index` is None."""

    shift: Indices
    index: int | None
    coefficient: Coefficient


Identity = tuple[IdentityTerm, ...]
"""Its terms sum to zero for every n."""


class _Algebra:
    """Scalar products in terms of the propagators."""

    def __init__(self, family: Family) -> None:
        self.family = family
        self._span: Span[Pair, int] = Span()
        self.dependent = [a for a, p in enumerate(family.propagators) if not self._span.add(a, p.products)]
        self._products = {pair: self.in_propagators({pair: ONE}) for pair in family.pairs}
        for i, row in enumerate(family.gram, family.loops):
            self._products.update(((i, j), {None: value}) for j, value in enumerate(row, family.loops))

    def in_propagators(self, products: Mapping[Pair, Coefficient]) -> dict[int | None, Coefficient]:
        weights = self._span.split(products)[0]
        constant = sum((w * self.family.propagators[a].constant for a, w in weights.items()), ZERO)
        return dict([*weights.items(), (None, -constant)])

    def shift(self, raised: int | None, lowered: int | None) -> Indices:
        return tuple((a == raised) - (a == lowered) for a in range(self.family.size))

    def variation(self, changes: Mapping[int, Mapping[int, Coefficient]]) -> list[IdentityTerm]:
        """The change of the integrand when each p_i changes by Σ_j changes[i][j] p_j."""
        terms = []
        for a, propagator in enumerate(self.family.propagators):
            change: Linear = combine(
                (-c * weight, self._products[min(j, other), max(j, other)])
                for pair, c in propagator.products.items()
                for i, other in (pair, pair[::-1])
                for j, weight in changes.get(i, {}).items()
            )
            terms += [IdentityTerm(self.shift(a, b), a, c) for b, c in change.items()]
        return terms


def _null_vectors(family: Family) -> list[dict[int, Coefficient]]:
    """The combinations of the external momenta that are orthogonal to all of them."""
    span: Span[int, int] = Span()
    rows = {e: dict(enumerate(row)) for e, row in enumerate(family.gram, family.loops)}
    return [{e: -ONE, **span.split(row)[0]} for e, row in rows.items() if not span.add(e, row)]


def ibp_identities(family: Family, lorentz: bool = True) -> list[Identity]:
    """The IBP identities, then the Lorentz identities if asked for, then the algebraic ones."""
    algebra, count, loops = _Algebra(family), len(family.momenta), family.loops
    divergence = IdentityTerm(algebra.shift(None, None), None, Coefficient.symbol(DIMENSION))
    identities = [
        algebra.variation({i: {j: ONE}}) + [divergence] * (i == j) for i in range(loops) for j in range(count)
    ]
    for i, j in combinations(range(loops, count), 2) if lorentz else ():
        turn = {e: {i: row[j - loops], j: -row[i - loops]} for e, row in enumerate(family.gram, loops)}
        identities.append(algebra.variation(turn))
    for null in _null_vectors(family) if lorentz else ():
        identities += [algebra.variation({e: null}) for e in range(loops, count)]
    for a in algebra.dependent:
        propagator = family.propagators[a]
        own: Linear = {a: -ONE, None: propagator.constant}
        relation = combine([(ONE, algebra.in_propagators(propagator.products)), (ONE, own)])
        identities.append([IdentityTerm(algebra.shift(None, b), None, c) for b, c in relation.items()])
    return [tuple(identity) for identity in identities if identity]
