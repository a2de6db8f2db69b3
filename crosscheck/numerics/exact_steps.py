"""Two exact steps that prepare an Euler integral for quadrature.

A scaling under which one P is A + λ^p B, and the others are homogeneous, is integrated by

    ∫ dλ λ^(ps−1) (A + λ^p B − i0)^c = Γ(s) Γ(−c−s)/(p Γ(−c)) (A − i0)^(c+s) (B − i0)^(−s).

That removes the common scale of linear propagators, and massless bubbles. A P with negative coefficients that
is nowhere negative, such as (x − y)², gets positive ones when the domain is split along x = y.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from math import prod
from typing import Any

import numpy as np

from crosscheck.numerics.euler import (
    Euler,
    Linear,
    Polynomial,
    is_positive,
    support,
    weighted_sum,
)
from crosscheck.numerics.parametric import check_size
from reduce.family import NotApplicableError, UndecidedError

MAX_SPLITS = 4


class SignChangeError(UndecidedError):
    """F is not known to have one sign, so the contour has to be deformed."""


def unregulated() -> NotApplicableError:
    return NotApplicableError("it has a pinch or a divergence that d does not regulate")


def prepared(integral: Euler, splits: int = MAX_SPLITS) -> list[Euler]:
    """Integrals with this sum, whose P have positive coefficients."""
    integral = integral.normalised()
    if integral.is_scaleless():
        if integral.is_scaleless(regulated=True):
            return []
        raise unregulated()
    if (terms := _beta_step(integral)) is not None:
        return [piece for term in terms for piece in prepared(term, splits)]
    mixed = next((p for p, _ in integral.factors if not is_positive(p)), None)
    if mixed is None:
        return [integral]
    cuts = list(dict.fromkeys(_valleys(mixed))) if splits else []
    if not cuts:
        raise SignChangeError("F changes sign at this point, which needs the disteval back end")
    i, j, ratio = min(cuts, key=lambda cut: _minority(mixed, *cut))
    halves = _half(integral, i, j, ratio), _half(integral, j, i, 1 / ratio)
    return [piece for half in halves for piece in prepared(half, splits - 1)]


def _beta_step(integral: Euler) -> list[Euler] | None:
    """The result of integrating over the common scale of some set of parameters, if one allows it."""
    if not integral.dimension:
        return None
    count = len(integral.monomial)
    subsets = np.arange(1, 2 ** (count - 1))[:, None] >> np.arange(count) & 1
    grades = [support(p).astype(float) @ subsets.T for p, _ in integral.factors]
    low, high = (np.array([extreme(g, axis=0) for g in grades]) for extreme in (np.min, np.max))
    exponents = [exponent for _, exponent in integral.factors]
    for s in np.flatnonzero((low != high).sum(axis=0) == 1):
        k = int(np.argmax(high[:, s] - low[:, s]))
        if len(set(grades[k][:, s])) == 2:
            weight = weighted_sum(subsets[s], integral.monomial) + weighted_sum(low[:, s], exponents)
            if (terms := _integrated(integral, tuple(map(int, subsets[s])), k, weight)) is not None:
                return terms
    return None


def _integrated(integral: Euler, scaling: tuple[int, ...], k: int, weight: Linear) -> list[Euler] | None:
    """The Beta integral over factor k, where all but N scales as λ^weight at small λ."""
    polynomial, c = integral.factors[k]
    (lower, a), (upper, b) = sorted(_graded(polynomial, scaling).items())
    p, ring, parts = upper - lower, polynomial.context(), _graded(integral.numerator, scaling)

    def rising(start: Linear, count: int) -> Polynomial:
        return prod(((start + i).polynomial(ring) for i in range(count)), start=ring.constant(1))

    terms = []
    for residue in sorted({grade % p for grade in parts}):
        grades = sorted(grade for grade in parts if grade % p == residue)
        steps = (grades[-1] - grades[0]) // p
        s = (weight + grades[0]) * Fraction(1, p)
        t = -c - s - steps
        if any(argument.is_whole and argument.constant <= 0 for argument in (s, t)):
            return None
        numerator = ring.constant(0)
        for j in range(steps + 1):
            numerator *= b
            if part := parts.get(grades[0] + p * j):
                numerator += part * a**j * (rising(s, j) * rising(t, steps - j))
            check_size(numerator)
        if numerator:
            prefactor = replace(
                integral.prefactor,
                constant=integral.prefactor.constant / p,
                gammas=(*integral.prefactor.gammas, (s, 1), (t, 1), (-c, -1)),
            )
            factors = (*integral.factors[:k], (a, c + s), (b, -s - steps), *integral.factors[k + 1 :])
            terms.append(
                Euler(prefactor, integral.monomial, numerator, factors, (*integral.scalings, scaling))
            )
    return terms


def _graded(polynomial: Polynomial, scaling: tuple[int, ...]) -> dict[int, Polynomial]:
    parts: dict[int, dict[Any, Any]] = {}
    grades = (support(polynomial) @ scaling).tolist()
    for grade, (powers, coefficient) in zip(grades, polynomial.terms(), strict=True):
        parts.setdefault(grade, {})[powers] = coefficient
    return {grade: polynomial.context().from_dict(terms) for grade, terms in parts.items()}


def _valleys(polynomial: Polynomial) -> Iterator[tuple[int, int, Any]]:
    """Each (i, j, r) for which three terms a x_i² − b x_i x_j + c x_j² are extreme at x_i = r x_j."""
    terms = {tuple(map(int, powers)): c for powers, c in polynomial.terms()}
    for powers, middle in terms.items():
        for i, j in combinations([i for i, n in enumerate(powers) if n], 2):
            first, last = (
                terms.get(tuple(n + step * ((m == i) - (m == j)) for m, n in enumerate(powers)), 0)
                for step in (1, -1)
            )
            if first * middle < 0 and last * middle < 0:
                yield i, j, -middle / (2 * first)
                yield i, j, middle / middle


def _shifted(polynomial: Polynomial, i: int, j: int, ratio: Any) -> Polynomial:
    images = list(polynomial.context().gens())
    images[i] += ratio * images[j]
    return polynomial.compose(*images)


def _minority(polynomial: Polynomial, i: int, j: int, ratio: Any) -> int:
    """How many coefficients have the rarer sign in the two halves."""
    halves = _shifted(polynomial, i, j, ratio), _shifted(polynomial, j, i, 1 / ratio)
    negative = sum(c < 0 for half in halves for c in half.coeffs())
    return int(min(negative, sum(map(len, halves)) - negative))


def _half(integral: Euler, i: int, j: int, ratio: Any) -> Euler:
    """The part with x_i > ratio x_j."""
    old = _shifted(integral.numerator.context().gen(i), i, j, ratio)
    numerator = _shifted(integral.numerator, i, j, ratio)
    check_size(numerator)
    return replace(
        integral,
        monomial=(*integral.monomial[:i], Linear(Fraction(1)), *integral.monomial[i + 1 :]),
        numerator=numerator,
        factors=(
            *((_shifted(p, i, j, ratio), c) for p, c in integral.factors),
            (old, integral.monomial[i] - 1),
        ),
    )
