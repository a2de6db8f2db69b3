"""Equal integrals in sectors whose U + F agree under a permutation of the parameters.

Each propagator is first rescaled so that its i0 is positive. So the equalities respect i0: k → −k turns
v·k + i0 into −(v·k − i0) and is no symmetry. They hold for integrals with dots and no numerators.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, product
from math import gcd, lcm, prod
from random import Random
from typing import NamedTuple

from reduce.exact.modular import random_point
from reduce.family import ONE, Coefficient, Combination, Family, Integral, Propagator, lines_of
from reduce.family.linear import combine
from reduce.family.parametric import parametric_terms
from reduce.symmetry.canonical import canonical_form

Sector = tuple[str, int]
"""The name of a family, and a sector of it."""

_UNIT = Fraction(1)


class Equality(NamedTuple):
    """left_factor × left = right_factor × right, for two integrals with dots and no numerators."""

    left: Integral
    right: Integral
    left_factor: Fraction
    right_factor: Fraction
    left_lines: tuple[int, ...]
    right_lines: tuple[int, ...]
    """Positions from 0. Pairing them with `left_lines` takes one U + F to the other."""

    @property
    def relation(self) -> Combination:
        """The left side minus the right."""
        factors = (Coefficient.of(self.left_factor), Coefficient.of(-self.right_factor))
        return combine(zip(factors, ({self.left: ONE}, {self.right: ONE}), strict=True))


class _Ordering(NamedTuple):
    """An order of a sector's lines in which its U + F has the canonical form."""

    sector: Sector
    lines: tuple[int, ...]
    scales: list[Fraction]
    """What each propagator of the family was multiplied by."""


class _Polynomial:
    """U + F of one family modulo a prime, after each propagator is rescaled to a positive i0."""

    def __init__(self, family: Family, prime: int, point: Mapping[str, int]) -> None:
        self.weights = [p.i0 / _content(p) for p in family.propagators]
        residues = [w.numerator * pow(w.denominator, -1, prime) for w in self.weights]
        self._terms, self._prime = parametric_terms(family, prime, point, residues), prime
        self._having = [  # for each line, one bit for each term that holds its parameter
            sum(1 << t for t, (support, _, _) in enumerate(self._terms) if support >> a & 1)
            for a in range(family.size)
        ]

    def terms(self, sector: int) -> list[tuple[tuple[int, ...], int]]:
        """The terms of the sector's polynomial, as (exponents, coefficient)."""
        return [(exponents, value) for support, exponents, value in self._terms if not support & ~sector]

    def outline(self, sector: int) -> tuple[int, ...]:
        """In how many terms each line stands, sorted. Equivalent sectors have the same numbers."""
        lost = 0
        for a, terms in enumerate(self._having):
            lost |= 0 if sector >> a & 1 else terms
        return tuple(sorted((self._having[a] & ~lost).bit_count() for a in lines_of(sector)))

    def checksum(self, sector: int) -> int:
        """A sum over the coefficients that equivalent sectors share, whatever the signs of their lines."""
        return sum(value * value for _, value in self.terms(sector)) % self._prime


class Symmetries:
    """The equivalences among some sectors, within and between families.

    With `ignore_i0` a linear propagator may also change sign, which is what programs blind to i0 assume.
    """

    def __init__(
        self, families: Sequence[Family], sectors: Sequence[Sector], random: Random, ignore_i0: bool = False
    ):
        names = sorted({name for family in families for name in family.invariants})
        self._prime, _, values = random_point(random, len(names))
        point = dict(zip(names, values, strict=True))
        self._families, self._ignore_i0 = {family.name: family for family in families}, ignore_i0
        self._polynomials = {f.name: _Polynomial(f, self._prime, point) for f in families}
        self._checksum = cache(lambda name, sector: self._polynomials[name].checksum(sector))
        self._by_outline = cache(self._sectors_by_outline)
        self._added: set[Sector] = set()
        self._classes: dict[Hashable, list[_Ordering]] = {}
        self.add(sectors)

    def similar(self, sector: Sector, tops: Mapping[str, int]) -> list[Sector]:
        """The sectors within each family's top that pass quick tests for being equivalent to this one."""
        outline = self._polynomials[sector[0]].outline(sector[1])
        return [
            (name, other)
            for name, top in tops.items()
            for other in self._by_outline(name, top, len(outline)).get(outline, ())
            if self._checksum(name, other) == self._checksum(*sector)
        ]

    def _sectors_by_outline(self, name: str, top: int, lines: int) -> dict[tuple[int, ...], list[int]]:
        found: dict[tuple[int, ...], list[int]] = {}
        for sector in sorted(map(sum, combinations([1 << a for a in lines_of(top)], lines))):
            found.setdefault(self._polynomials[name].outline(sector), []).append(sector)
        return found

    def add(self, sectors: Sequence[Sector]) -> None:
        """Compare these sectors too, with each other and with the earlier ones."""
        for name, sector in (sector for sector in sectors if sector not in self._added):
            self._added.add((name, sector))
            family, polynomial, lines = self._families[name], self._polynomials[name], lines_of(sector)
            terms = polynomial.terms(sector)
            # U + F does not see the phase of a line whose i0 is opposite to Feynman's, so that is a colour.
            colours = [
                (a in family.cut) + 2 * (not self._ignore_i0 and _opposes_feynman(p))
                for a, p in enumerate(family.propagators)
            ]
            free = [
                a for a in lines if self._ignore_i0 and all(i != j for i, j in family.propagators[a].products)
            ]
            for signs in product((1, -1), repeat=len(free)):
                flipped = [a for a, sign in zip(free, signs, strict=True) if sign < 0]
                signed = [(e, c * (-1) ** sum(e[a] for a in flipped) % self._prime) for e, c in terms]
                scales = [-w if a in flipped else w for a, w in enumerate(polynomial.weights)]
                form, orders = canonical_form(signed, lines, colours)
                self._classes.setdefault(form, []).extend(
                    _Ordering((name, sector), o, scales) for o in orders
                )

    @property
    def sectors(self) -> list[Sector]:
        """The sectors that have a symmetry, with another or with themselves."""
        classes = (members for members in self._classes.values() if len(members) > 1)
        return list(dict.fromkeys(member.sector for members in classes for member in members))

    def dotted(self, sector: Sector, most: int) -> list[Integral]:
        """The integrals of a sector with no numerator and up to `most` dots."""
        name, mask = sector
        positions = range(self._families[name].size)
        return [
            Integral(name, tuple((mask >> a & 1) + dots.count(a) for a in positions))
            for dots in _placements(lines_of(mask), most)
        ]

    def relations(self, dots: Mapping[Sector, int]) -> list[Combination]:
        """The `equalities` as combinations that are zero."""
        return [equality.relation for equality in self.equalities(dots)]

    def equalities(self, dots: Mapping[Sector, int]) -> list[Equality]:
        """Those of the sectors in `dots` and their equivalents, with up to the most dots given for any."""
        return [
            equality
            for members in self._classes.values()
            if (given := [dots[member.sector] for member in members if member.sector in dots])
            for equality in self._equalities(members, max(given))
        ]

    def _equalities(self, members: Sequence[_Ordering], most: int) -> Iterator[Equality]:
        seen: set[tuple[Integral, Fraction]] = set()
        for dotted in _placements(range(len(members[0].lines)), most):
            equal: dict[tuple[Integral, Fraction], tuple[int, ...]] = {}
            for (name, _), lines, scales in members:
                powers = {a: 1 + dotted.count(place) for place, a in enumerate(lines)}
                integral = Integral(name, tuple(powers.get(a, 0) for a in range(self._families[name].size)))
                factor = prod((scales[a] ** -n for a, n in powers.items() if scales[a] != 1), start=_UNIT)
                if not equal and (integral, factor) in seen:
                    break
                equal.setdefault((integral, factor), lines)
            seen.update(equal)
            if equal:
                ((first, factor), lines), *others = equal.items()
                for (other, weight), theirs in others:
                    yield Equality(first, other, factor, weight, lines, theirs)


def _opposes_feynman(propagator: Propagator) -> bool:
    """Whether its i0 and a squared loop momentum in it have opposite signs, as in k² − m² − i0."""
    squares = (c for (i, j), c in propagator.products.items() if i == j)
    return any(c.numerator.leading_coefficient() * propagator.i0 < 0 for c in squares)


def _placements(lines: Sequence[int], most: int) -> Iterator[tuple[int, ...]]:
    return (placement for dots in range(most + 1) for placement in combinations_with_replacement(lines, dots))


def _content(propagator: Propagator) -> Fraction:
    """The positive number that divides a propagator's scalar products down to coprime whole coefficients."""
    parts = propagator.products.values()
    return Fraction(
        gcd(*(int(c.numerator.content()) for c in parts)), lcm(*(int(c.denominator.content()) for c in parts))
    )
