"""Euler integrals, the form that every Feynman integral takes here:

    prefactor(d) ∫ Π (dx_i/x_i) x_i^α_i  N(x, d)  Π_k (P_k(x) − i0)^c_k,

over positive x, divided by the volume of the scalings x_i → λ^w_i x_i that leave the integrand unchanged.
All α and c are linear in d. Where the integral diverges it is defined by analytic continuation.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import prod
from typing import Any, TypeAlias

import numpy as np
from flint import fmpq, fmpq_mpoly_ctx

from reduce.family import UndecidedError

Array: TypeAlias = np.ndarray[Any, Any]
Polynomial: TypeAlias = Any  # flint.fmpq_mpoly in the parameters and, last, d

OUT_OF_RANGE = "its numbers leave the range of floating point; choose a point or a d of moderate size"


class TooLargeError(UndecidedError):
    """The preparation of an integral was given up after much work."""


def ring_with(parameters: int) -> Any:
    """The polynomials in this many parameters and d."""
    return fmpq_mpoly_ctx.get((*(f"x{i}" for i in range(parameters)), "d"), "lex")


def to_flint(number: Fraction | int) -> Any:
    return fmpq(number.numerator, number.denominator)


def to_fraction(number: Any) -> Fraction:
    return Fraction(int(number.p), int(number.q))


def support(polynomial: Polynomial) -> Array:
    """The powers of the parameters, one row for each term."""
    return np.array([list(map(int, powers[:-1])) for powers in polynomial.monoms()], dtype=np.int64)


def is_positive(polynomial: Polynomial) -> bool:
    """Whether every coefficient is positive."""
    return all(c > 0 for c in polynomial.coeffs())


@dataclass(frozen=True)
class Linear:
    """constant + slope × d."""

    constant: Fraction = Fraction(0)
    slope: Fraction = Fraction(0)

    def __add__(self, other: Linear | int) -> Linear:
        if isinstance(other, int):
            return Linear(self.constant + other, self.slope)
        return Linear(self.constant + other.constant, self.slope + other.slope)

    def __mul__(self, factor: Fraction | int) -> Linear:
        return Linear(self.constant * factor, self.slope * factor)

    def __neg__(self) -> Linear:
        return self * -1

    def __sub__(self, other: Linear | int) -> Linear:
        return self + -other

    def at(self, d: Fraction) -> Fraction:
        return self.constant + self.slope * d

    def polynomial(self, ring: Any) -> Polynomial:
        return ring.gens()[-1] * to_flint(self.slope) + to_flint(self.constant)

    @property
    def is_whole(self) -> bool:
        """Whether it is the same integer for every d."""
        return not self.slope and self.constant.denominator == 1


def weighted_sum(weights: Iterable[int], forms: Iterable[Linear]) -> Linear:
    return sum((form * int(w) for w, form in zip(weights, forms, strict=True) if w), Linear())


@dataclass(frozen=True)
class Prefactor:
    """constant × exp(−iπ phase) × Π base^exponent × Π Γ(argument)^power."""

    constant: Fraction = Fraction(1)
    phase: Linear = Linear()
    powers: tuple[tuple[Fraction, Linear], ...] = ()
    gammas: tuple[tuple[Linear, int], ...] = ()

    def times_power(self, base: Fraction, exponent: Linear) -> Prefactor:
        """Multiply by (base − i0)^exponent."""
        return replace(
            self,
            phase=self.phase + exponent if base < 0 else self.phase,
            powers=self.powers if abs(base) == 1 else (*self.powers, (abs(base), exponent)),
        )


@dataclass(frozen=True, eq=False)
class Euler:
    prefactor: Prefactor
    monomial: tuple[Linear, ...]
    """The α."""
    numerator: Polynomial
    factors: tuple[tuple[Polynomial, Linear], ...]
    """Each P with its c."""
    scalings: tuple[tuple[int, ...], ...]
    """The w, which are linearly independent."""

    @property
    def dimension(self) -> int:
        """The number of integrations that are left."""
        return len(self.monomial) - len(self.scalings)

    def normalised(self) -> Euler:
        """The same integral with factorised, distinct P, none of which divides N.

        A P keeps negative coefficients only beside positive ones, and then it still carries its −i0.
        """
        prefactor, monomial, numerator = self.prefactor, list(self.monomial), self.numerator
        powers: dict[str, tuple[Polynomial, Linear]] = {}

        def absorb(term: Polynomial, exponent: Linear) -> None:
            for i, power in enumerate(term.degrees()[:-1]):
                if power:
                    monomial[i] += exponent * int(power)

        for polynomial, exponent in self.factors:
            content, parts = _positive_factors(polynomial)
            prefactor = prefactor.times_power(content, exponent)
            for part, power in parts:
                if len(part) == 1:
                    absorb(part, exponent * power)
                else:
                    earlier = powers.get(str(part), (part, Linear()))[1]
                    powers[str(part)] = part, earlier + exponent * power
        factors = []
        for polynomial, exponent in powers.values():
            while not (division := divmod(numerator, polynomial))[1]:
                numerator, exponent = division[0], exponent + 1
            if exponent.is_whole and exponent.constant >= 0:
                numerator = numerator * polynomial ** int(exponent.constant)
            else:
                factors.append((polynomial, exponent))
        return Euler(prefactor, tuple(monomial), numerator, tuple(factors), self.scalings)

    def is_scaleless(self, regulated: bool = False) -> bool:
        """Whether one more scaling leaves every P homogeneous; if `regulated`, with a weight that holds d."""
        supports = [support(p) for p, _ in self.factors]
        rows = np.vstack([np.zeros((1, len(self.monomial))), *(powers - powers[0] for powers in supports)])
        rank = np.linalg.matrix_rank(rows)
        if rank == self.dimension or not regulated:
            return bool(rank < self.dimension)
        slopes = np.array([float(a.slope) for a in self.monomial])
        slopes += sum(float(c.slope) * p[0] for p, (_, c) in zip(supports, self.factors, strict=True))
        return bool(np.linalg.matrix_rank(np.vstack([rows, slopes])) > rank)


def _positive_factors(polynomial: Polynomial) -> tuple[Fraction, Sequence[tuple[Polynomial, int]]]:
    """A number, the factors with positive coefficients, and the rest in one piece."""
    content, found = polynomial.factor()
    parts = [(part, int(power)) for part, power in found if is_positive(part)]
    mixed = [part**power for part, power in found if not is_positive(part)]
    if not mixed:
        return to_fraction(content), parts
    rest = prod(mixed)
    if is_positive(polynomial) or is_positive(-polynomial):  # x³ + y³ must not become (x + y)(x² − xy + y²)
        rest = prod((part**power for part, power in parts if len(part) > 1), start=rest)
        return to_fraction(content), [*((p, n) for p, n in parts if len(p) == 1), (rest, 1)]
    return abs(to_fraction(content)), [*parts, (rest if content > 0 else -rest, 1)]
