"""What stands under the integral sign while the variables go one by one.

    numerator/denominator × Π f^offset × weight,     weight = Π f^(slope z + shift).

Each f is irreducible. The weight is the same for every integral of a cut: it lists all the places at which
one of them may be singular, a mere pole with a whole exponent. Powers of constants with exponents that are
not whole are common to all these integrals, cancel in the normalisation, and are left out.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from flint.utils.flint_exceptions import DomainError

from reduce.family.coefficient import Number, Polynomial
from reduce.family.factors import flint_factors


@dataclass(frozen=True)
class Exponent:
    """slope z + shift."""

    slope: Fraction = Fraction(0)
    shift: Fraction = Fraction(0)

    def __add__(self, other: Exponent | Number) -> Exponent:
        if isinstance(other, Exponent):
            return Exponent(self.slope + other.slope, self.shift + other.shift)
        return Exponent(self.slope, self.shift + other)

    def __mul__(self, factor: Number) -> Exponent:
        return Exponent(self.slope * factor, self.shift * factor)

    @property
    def is_whole(self) -> bool:
        return not self.slope and self.shift.denominator == 1


class Power(NamedTuple):
    base: Polynomial
    exponent: Exponent


Weight: TypeAlias = Mapping[str, Power]
"""The powers, by the text of their bases, since polynomials cannot be hashed."""


class Product(NamedTuple):
    """constant × Π base^multiplicity. The constant may hold invariants."""

    constant: Polynomial
    factors: Mapping[str, tuple[Polynomial, int]]


def factorised(polynomial: Polynomial, size: int) -> Product:
    """Factorise a polynomial of which the first `size` generators are the variables."""
    content, found = flint_factors(polynomial)
    constant = polynomial.context().constant(content)
    factors = {}
    for base, multiplicity in found:
        if any(base.degrees()[:size]):
            factors[str(base)] = (base, int(multiplicity))
        else:
            constant *= base**multiplicity
    return Product(constant, factors)


def extended(weight: Weight, products: Iterable[tuple[Product, Exponent]]) -> Weight:
    """weight × Π product^exponent. A base whose exponents cancel stays, as a possible pole."""
    powers = dict(weight)
    for product, exponent in products:
        for key, (base, multiplicity) in product.factors.items():
            before = powers[key].exponent if key in powers else Exponent()
            powers[key] = Power(base, before + exponent * multiplicity)
    return powers


def coefficients_in(polynomial: Polynomial, variable: int) -> list[Polynomial]:
    """The coefficients of the powers 0, 1, … of one generator."""
    x = polynomial.context().gen(variable)

    def split(part: Polynomial, count: int) -> list[Polynomial]:
        if count == 1:
            return [part]
        high, low = divmod(part, x ** (count // 2))
        return split(low, count // 2) + split(high, count - count // 2)

    return split(polynomial, max(int(polynomial.degrees()[variable]), 0) + 1)


def recentred(polynomial: Polynomial, variable: int, linear: Polynomial) -> Polynomial:
    """a^degree × the polynomial, written in u = linear = a x + b, which takes the place of x."""
    x = polynomial.context().gen(variable)
    if linear == x:
        return polynomial
    b, a = coefficients_in(linear, variable)
    *lower, total = coefficients_in(polynomial, variable)
    scale = a
    for coefficient in reversed(lower):
        total = total * (x - b) + coefficient * scale
        scale = scale * a
    return total


@dataclass
class Integrand:
    """One integrand, relative to a weight. The denominator holds only z and the invariants."""

    numerator: Polynomial
    denominator: Polynomial
    offsets: dict[str, int]

    def multiply(self, product: Product, power: int) -> None:
        """Multiply by a whole power of a product whose bases are in the weight."""
        for key, (_, multiplicity) in product.factors.items():
            self.offsets[key] = self.offsets.get(key, 0) + multiplicity * power
        if power < 0:
            self.denominator = self.denominator * product.constant**-power
        elif power and not product.constant.is_one():
            self.numerator = self.numerator * product.constant**power

    def cancel(self, weight: Weight) -> None:
        """Take out of the numerator, which is not zero, what the denominator and the weight can hold."""
        common = self.numerator.gcd(self.denominator)
        if not common.is_one():
            self.numerator, self.denominator = self.numerator / common, self.denominator / common
        for key, (base, _) in weight.items():
            try:
                while True:
                    self.numerator = self.numerator / base
                    self.offsets[key] = self.offsets.get(key, 0) + 1
            except DomainError:
                continue
