"""The Feynman parametric form, from the propagators alone.

Each D is multiplied by the sign σ that gives it −i0. With Σ x_a σ_a D_a = −k·M·k + 2 Q·k + C,

    U = det M,   F = Q·adj(M)·Q + U C,   ω = Σ n − L d/2,
    F(n) = Π σ^n Γ(ω) ∫ Π dx x^(n−1)/Γ(n)  U^(ω − d/2) (F − i0)^(−ω),

where x^(n−1)/Γ(n) stands for (−∂/∂x)^(−n) at x = 0 if n ≤ 0.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from math import factorial, prod
from typing import Any

from crosscheck.numerics.euler import Euler, Linear, Polynomial, Prefactor, TooLargeError, ring_with, to_flint
from reduce.family import Family, Indices, NotApplicableError, UndecidedError

MAX_LINES = 13
MAX_TERMS = 150_000


class Kinematics:
    """A family at numerical values of its invariants. Raises ZeroDivisionError where it is singular."""

    def __init__(self, family: Family, point: Mapping[str, Fraction]) -> None:
        self.family = family
        self.gram = [[entry.value(point) for entry in row] for row in family.gram]
        self.products = [{pair: c.value(point) for pair, c in p.products.items()} for p in family.propagators]
        self.constants = [p.constant.value(point) for p in family.propagators]
        self._polynomials: dict[tuple[int, ...], tuple[Polynomial, Polynomial]] = {}

    def _halved(self, a: int, i: int, j: int) -> Any:
        """The entry (i, j) of σ_a D_a as a symmetric form in all momenta."""
        entry = self.products[a].get((min(i, j), max(i, j)), Fraction(0))
        return to_flint(-self.family.propagators[a].i0 * (entry if i == j else entry / 2))

    def is_definite(self, a: int) -> bool:
        """Whether propagator a adds a positive semidefinite matrix to M."""
        loops = range(self.family.loops)
        return all(
            _determinant([[-self._halved(a, i, j) for j in rows] for i in rows]) >= 0
            for size in loops
            for rows in combinations(loops, size + 1)
        )

    def symanzik(self, positions: tuple[int, ...]) -> tuple[Polynomial, Polynomial]:
        """U and F in the parameters of these propagators, in this order."""
        if positions not in self._polynomials:
            self._polynomials[positions] = self._symanzik(positions)
        return self._polynomials[positions]

    def _symanzik(self, positions: tuple[int, ...]) -> tuple[Polynomial, Polynomial]:
        ring, loops = ring_with(len(positions)), self.family.loops
        zero, parameters = ring.constant(0), list(zip(positions, ring.gens(), strict=False))
        rows = [
            [
                sum((x * self._halved(a, i, j) for a, x in parameters), zero)
                for j in range(len(self.family.momenta))
            ]
            for i in range(loops)
        ]
        matrix = [[-entry for entry in row[:loops]] for row in rows]
        u = _determinant(matrix)
        f = u * sum(x * to_flint(-self.family.propagators[a].i0 * self.constants[a]) for a, x in parameters)
        for i in range(loops):
            for j in range(i + 1):
                product = sum(
                    rows[i][loops + p] * rows[j][loops + q] * to_flint(entry)
                    for p, row in enumerate(self.gram)
                    for q, entry in enumerate(row)
                    if entry
                )
                minor = [row[:j] + row[j + 1 :] for row in matrix[:i] + matrix[i + 1 :]]
                f += product * _determinant(minor) * (1 if i == j else 2 * (-1) ** (i + j))
        return u, f

    def euler_integral(self, indices: Indices) -> Euler | None:
        """F(indices) as an Euler integral, or None if it is scaleless or its numerator averages to zero."""
        family = self.family
        lines = tuple(a for a, n in enumerate(indices) if n > 0)
        if family.cut:
            raise NotApplicableError("cut propagators have no Feynman parametric form")
        for a in lines:
            if not self.is_definite(a):
                raise NotApplicableError(
                    f"U is indefinite, since the propagator {family.propagators[a].text} is not a square "
                    "with Feynman's i0"
                )
        if len(lines) > MAX_LINES:
            raise UndecidedError(f"{len(lines)} lines are past the limit of {MAX_LINES}")
        if not lines:
            return None
        u, f = self.symanzik(lines)
        if not u or not f:
            return None
        omega = Linear(Fraction(sum(indices)), Fraction(-family.loops, 2))
        sign = prod(-p.i0 for p, n in zip(family.propagators, indices, strict=True) if n % 2)
        prefactor = Prefactor(
            Fraction(sign, prod(factorial(indices[a] - 1) for a in lines)), gammas=((omega, 1),)
        )
        monomial = tuple(Linear(Fraction(indices[a])) for a in lines)
        exponents = (omega - Linear(slope=Fraction(1, 2)), -omega)
        overall = ((1,) * len(lines),)
        one = u.context().constant(1)
        if Euler(prefactor, monomial, one, ((u, exponents[0]), (f, exponents[1])), overall).is_scaleless():
            return None
        numerator, of_u, of_f = self._numerator(indices, lines, *exponents)
        return Euler(prefactor, monomial, numerator, ((u, of_u), (f, of_f)), overall) if numerator else None

    def _numerator(
        self, indices: Indices, lines: tuple[int, ...], of_u: Linear, of_f: Linear
    ) -> tuple[Polynomial, Linear, Linear]:
        """N and the new exponents in Π (−∂/∂x)^(−n) U^a F^b = N U^a' F^b'."""
        above = tuple(a for a, n in enumerate(indices) if n < 0)
        u, f = self.symanzik(lines + above)
        ring = u.context()
        numerator = ring.constant(1)
        left = {len(lines) + k: -indices[a] for k, a in enumerate(above)}
        for i in left:
            while left[i]:
                du, df = u.derivative(i) * of_u.polynomial(ring), f.derivative(i) * of_f.polynomial(ring)
                inner = numerator.derivative(i) * f + numerator * df
                numerator = -(inner * u + numerator * f * du) if du else -inner
                of_u, of_f = of_u - bool(du), of_f - 1
                left[i] -= 1
                for j, order in left.items():  # higher powers cannot survive the derivatives that are left
                    numerator, u, f = (p % ring.gen(j) ** (order + 1) for p in (numerator, u, f))
                check_size(numerator)
        return numerator.project_to_context(ring_with(len(lines))), of_u, of_f


def check_size(numerator: Polynomial) -> None:
    if len(numerator) > MAX_TERMS:
        raise TooLargeError(f"its numerator has more than {MAX_TERMS} terms in Feynman parameters")


def _determinant(rows: Sequence[Sequence[Any]]) -> Any:
    if not rows:
        return 1
    total = rows[0][0] * 0
    for j, entry in enumerate(rows[0]):
        if entry:
            total += (-1) ** j * entry * _determinant([[*row[:j], *row[j + 1 :]] for row in rows[1:]])
    return total
