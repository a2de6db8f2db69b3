"""The basic polynomial, hep-ph/0307088, eqs. (7) and (8).

P(x) is the Gram determinant of the L loop and E external momenta, written in x_a = D_a. Every

    ∫ dx x^(−n) P(x)^z,   z = (d − L − E − 1)/2,

over a closed cycle solves the IBP relations. P is fixed up to a factor free of x.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any, TypeAlias

from flint import fmpz_mpoly, fmpz_mpoly_ctx

from reduce.family import ONE, Coefficient, Family, NotApplicableError, lines_of
from reduce.family.coefficient import Polynomial, Ring
from reduce.family.linear import Span, combine, determinant
from reduce.family.model import Pair

Linear: TypeAlias = Mapping[int | None, Coefficient]
"""Σ coefficient × x_a, with the key None for the constant."""


class GramMatrix:
    """The scalar products of all momenta as linear functions of the x.

    The x are the first independent propagators. Raises NotApplicableError if the external block is singular.
    """

    def __init__(self, family: Family) -> None:
        external: Span[int, int] = Span()
        if not all(external.add(i, dict(enumerate(row))) for i, row in enumerate(family.gram)):
            raise NotApplicableError(
                f"the Gram determinant of the external momenta of {family.name} vanishes, "
                "so Baikov's representation does not apply"
            )
        span: Span[Pair, int] = Span()
        self.variables = [a for a, p in enumerate(family.propagators) if span.add(a, p.products)]
        self.entries: dict[Pair, Linear] = {}
        for pair in family.pairs:
            self.entries[pair] = combine(
                (weight, {a: ONE, None: -family.propagators[a].constant})
                for a, weight in span.split({pair: ONE})[0].items()
            )
        for i, row in enumerate(family.gram, family.loops):
            self.entries.update(((i, j), {None: value}) for j, value in enumerate(row, family.loops))
        self.propagators: list[Linear] = [
            {a: ONE}
            if a in self.variables
            else combine(
                [(p.constant, {None: ONE}), *((c, self.entries[pair]) for pair, c in p.products.items())]
            )
            for a, p in enumerate(family.propagators)
        ]
        """Each propagator in the x."""

    def __getitem__(self, pair: Pair) -> Linear:
        return self.entries[min(pair), max(pair)]

    def constant(self, i: int, j: int) -> Coefficient:
        """The scalar product of two external momenta."""
        return self[i, j][None]


@dataclass(frozen=True)
class BaikovPolynomial:
    """P over the integers. Its generators are x1 … xN, then s1 … sm for the family's invariants."""

    polynomial: Polynomial
    size: int
    offset: int
    """z = (d − offset)/2."""

    def on_cut(self, sector: int) -> Polynomial:
        """P_S: P with the x of the sector set to zero."""
        return self.polynomial.subs(dict.fromkeys(lines_of(sector), 0)) if sector else self.polynomial

    def as_data(self) -> tuple[Any, ...]:
        """Text and numbers from which `from_data` makes it again, in another process."""
        return str(self.polynomial), self.size, self.polynomial.context().nvars() - self.size, self.offset

    @staticmethod
    def from_data(data: tuple[Any, ...]) -> BaikovPolynomial:
        """The polynomial that `as_data` wrote."""
        text, size, invariants, offset = data
        return BaikovPolynomial(fmpz_mpoly(text, baikov_ring(size, invariants)), size, offset)


def baikov_ring(size: int, invariants: int) -> Ring:
    """The ring of P. Names go by position, so that none can clash with a user's."""
    names = [f"x{a + 1}" for a in range(size)] + [f"s{i + 1}" for i in range(invariants)]
    return fmpz_mpoly_ctx.get(tuple(names), "lex")


def baikov_polynomial(family: Family) -> BaikovPolynomial:
    """Derive P. Raises NotApplicableError where the representation does not exist."""
    if family.is_dependent:
        raise NotApplicableError(
            f"the propagators of {family.name} are dependent; split it by partial fractions"
        )
    ring = baikov_ring(family.size, len(family.invariants))
    entries = GramMatrix(family).entries

    def lifted(part: Polynomial) -> Polynomial:
        images = dict(zip(family.invariants, ring.gens()[family.size :], strict=True))
        return part.compose(
            *(images.get(name, ring.constant(0)) for name in part.context().names()), ctx=ring
        )

    denominators = [lifted(c.denominator) for entry in entries.values() for c in entry.values()]
    common = reduce(lambda a, b: a * b / a.gcd(b), denominators)
    cleared = {
        pair: sum(
            (
                lifted(c.numerator) * (common / lifted(c.denominator)) * (1 if a is None else ring.gen(a))
                for a, c in entry.items()
            ),
            ring.constant(0),
        )
        for pair, entry in entries.items()
    }
    count = len(family.momenta)
    gram = [[cleared[min(i, j), max(i, j)] for j in range(count)] for i in range(count)]
    return BaikovPolynomial(determinant(gram).primitive()[1], family.size, count + 1)
