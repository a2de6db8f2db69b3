"""Polynomials in the Feynman parameters and d, as FLINT holds them, and their terms as arrays."""

from __future__ import annotations

from fractions import Fraction
from math import log
from typing import Any, TypeAlias

import numpy as np
from flint import fmpq, fmpq_mpoly_ctx

from reduce.family import UndecidedError

Array: TypeAlias = np.ndarray[Any, Any]
Polynomial: TypeAlias = Any  # flint.fmpq_mpoly in the parameters and, last, d

MAX_TERMS = 150_000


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


def log_sizes(polynomial: Polynomial) -> Array:
    """The logarithm of each coefficient's absolute value, however large or small that is."""
    return np.array([log(abs(int(c.p))) - log(int(c.q)) for c in polynomial.coeffs()])


def is_positive(polynomial: Polynomial) -> bool:
    """Whether every coefficient is positive."""
    return all(c > 0 for c in polynomial.coeffs())


def check_size(numerator: Polynomial) -> None:
    if len(numerator) > MAX_TERMS:
        raise TooLargeError(f"its numerator has more than {MAX_TERMS} terms in Feynman parameters")
