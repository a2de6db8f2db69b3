"""Equal integrals in sectors whose U + F agree under a permutation of the parameters.

Each propagator is first rescaled so that its i0 is positive. So the equalities respect i0: k → −k turns
v·k + i0 into −(v·k − i0) and is no symmetry. They hold for integrals with dots and no numerators.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement, product
from math import gcd, lcm, prod
from random import Random

from reduce.exact.modular import random_point
from reduce.family import ONE, Coefficient, Combination, Family, Integral, Propagator, lines_of
from reduce.family.linear import combine
from reduce.family.parametric import parametric_terms
from reduce.symmetry.canonical import canonical_form

Sector = tuple[str, int]
"""The name of a family, and a sector of it."""


class Symmetries:
    """The equivalences among some sectors, within and between families.

    With `ignore_i0` a linear propagator may also change sign, which is what programs blind to i0 assume.
    """

    def __init__(
        self, families: Sequence[Family], sectors: Sequence[Sector], random: Random, ignore_i0: bool = False
    ):
        names = sorted({name for family in families for name in family.invariants})
        prime, _, values = random_point(random, len(names))
        point = dict(zip(names, values, strict=True))
        self._families = {family.name: family for family in families}
        classes: dict[Hashable, list[tuple[Sector, tuple[int, ...], list[Fraction]]]] = {}
        for family in families:
            weights = [p.i0 / _content(p) for p in family.propagators]
            residues = [w.numerator * pow(w.denominator, -1, prime) for w in weights]
            terms = parametric_terms(family, prime, point, residues)
            colours = [int(a in family.cut) for a in range(family.size)]
            for sector in (sector for name, sector in sectors if name == family.name):
                lines, own = lines_of(sector), [(e, c) for support, e, c in terms if not support & ~sector]
                free = [
                    a for a in lines if ignore_i0 and all(i != j for i, j in family.propagators[a].products)
                ]
                for signs in product((1, -1), repeat=len(free)):
                    flipped = [a for a, sign in zip(free, signs, strict=True) if sign < 0]
                    signed = [(e, c * (-1) ** sum(e[a] for a in flipped) % prime) for e, c in own]
                    scales = [-w if a in flipped else w for a, w in enumerate(weights)]
                    form, orders = canonical_form(signed, lines, colours)
                    classes.setdefault(form, []).extend(
                        ((family.name, sector), order, scales) for order in orders
                    )
        self._classes = [members for members in classes.values() if len(members) > 1]

    @property
    def sectors(self) -> list[Sector]:
        """The sectors that have a symmetry, with another or with themselves."""
        return list(dict.fromkeys(sector for members in self._classes for sector, _, _ in members))

    def dotted(self, sector: Sector, most: int) -> list[Integral]:
        """The integrals of a sector with no numerator and up to `most` dots."""
        name, mask = sector
        positions = range(self._families[name].size)
        return [
            Integral(name, tuple((mask >> a & 1) + dots.count(a) for a in positions))
            for dots in _placements(lines_of(mask), most)
        ]

    def relations(self, dots: Mapping[Sector, int]) -> list[Combination]:
        """Combinations that are zero, of integrals with up to the most `dots` of any equivalent sector."""
        return [
            relation
            for members in self._classes
            for relation in self._relations(members, max(dots[sector] for sector, _, _ in members))
        ]

    def _relations(
        self, members: Sequence[tuple[Sector, tuple[int, ...], list[Fraction]]], most: int
    ) -> Iterator[Combination]:
        size = len(members[0][1])
        seen: set[tuple[Integral, Fraction]] = set()
        for dotted in _placements(range(size), most):
            equal: dict[tuple[Integral, Fraction], None] = {}
            for (name, _), order, scales in members:
                powers = {a: 1 + dotted.count(place) for place, a in enumerate(order)}
                integral = Integral(name, tuple(powers.get(a, 0) for a in range(self._families[name].size)))
                equal[integral, prod((scales[a] ** -n for a, n in powers.items()), start=Fraction(1))] = None
            (first, factor), *others = equal
            if (first, factor) not in seen:
                seen.update(equal)
                for other, weight in others:
                    yield combine(
                        [(Coefficient.of(factor), {first: ONE}), (Coefficient.of(-weight), {other: ONE})]
                    )


def _placements(lines: Sequence[int], most: int) -> Iterator[tuple[int, ...]]:
    return (placement for dots in range(most + 1) for placement in combinations_with_replacement(lines, dots))


def _content(propagator: Propagator) -> Fraction:
    """The positive number that divides a propagator's scalar products down to coprime whole coefficients."""
    parts = propagator.products.values()
    return Fraction(
        gcd(*(int(c.numerator.content()) for c in parts)), lcm(*(int(c.denominator.content()) for c in parts))
    )
