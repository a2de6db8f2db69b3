"""Integrals at one kinematic point, each prepared once and evaluated once for each d."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq_poly

from crosscheck.numerics.compiled import LEAST_POWER, Compiler
from crosscheck.numerics.estimates import PAST_BUDGET, Budget, Estimate, Known, Source
from crosscheck.numerics.euler import Array, Prefactor, TooLargeError
from crosscheck.numerics.exact_steps import SignChangeError, prepared
from crosscheck.numerics.integrand import Integrand
from crosscheck.numerics.laurent import Factor
from crosscheck.numerics.parametric import Kinematics
from crosscheck.numerics.sectors import SectorSum, pole_order
from reduce.family import Coefficient, Combination, Family, Integral, LimitError, UndecidedError

_ONE = fmpq_poly([1])


class Evaluator:
    """With a `compiler`, disteval takes the integrals whose F changes sign, or all of them if not `gauss`."""

    def __init__(
        self,
        families: Sequence[Family],
        point: Mapping[str, Fraction],
        dimensions: Sequence[Fraction],
        budget: Budget,
        compiler: Compiler | None = None,
        gauss: bool = True,
    ) -> None:
        self.point, self.budget, self.compiler, self._gauss = point, budget, compiler, gauss
        self.dimensions = dimensions
        """The values of d to choose from."""
        self._difficulties: dict[Integrand, Array] = {}
        self.loops = max(family.loops for family in families)
        try:
            self._kinematics = {family.name: Kinematics(family, point) for family in families}
        except ZeroDivisionError:
            raise UndecidedError("the family is singular at this point") from None
        self._integrands: dict[Integral, list[Integrand] | UndecidedError] = {}
        self._estimates: dict[tuple[Integral, Fraction, int], Estimate] = {}
        self.compiled: set[Integral] = set()
        """The integrals that go to disteval."""

    def integrands(self, integral: Integral) -> list[Integrand]:
        """The pieces of an integral; none if it vanishes identically."""
        known = self._integrands.get(integral)
        if known is None or (isinstance(known, SignChangeError) and self.compiler):
            try:
                known = self._prepare(integral)
            except LimitError:
                raise
            except UndecidedError as error:
                self.budget.left -= 2 if isinstance(error, TooLargeError) else 0.02
                known = error.with_traceback(None)
            self._integrands[integral] = known
        if isinstance(known, UndecidedError):
            raise type(known)(f"{integral}: {known}")
        return known

    def _prepare(self, integral: Integral) -> list[Integrand]:
        if self.budget.left <= 0:
            raise UndecidedError(PAST_BUDGET)
        self.budget.left -= 0.002
        form = self._kinematics[integral.family].euler_integral(integral.indices)
        if form is None:
            return []
        if self._gauss:
            try:
                self.budget.left -= 2e-5 * len(form.numerator)
                pieces = [Integrand(piece) for piece in prepared(form)]
                self.budget.left -= sum(0.004 + 3e-5 * p.terms + 6e-5 * len(p.cones) for p in pieces)
                return pieces
            except SignChangeError:
                if not self.compiler:
                    raise
        self.compiled.add(integral)
        return [Integrand(form)]  # only its exponents are used, to choose d

    def difficulty(self, integrals: Iterable[Integral]) -> Array:
        """For each of the `dimensions`, how badly it suits these integrals."""
        dimensions, each = np.array(self.dimensions, dtype=float), []
        for integral in integrals:
            for piece in self.integrands(integral):
                if piece not in self._difficulties:
                    least = LEAST_POWER if integral in self.compiled else 0
                    self._difficulties[piece] = piece.difficulty(dimensions, least)
                each.append(self._difficulties[piece])
        total: Array = 0.02 * abs(dimensions - 4.3)
        if each:
            total += np.max(each, axis=0) + 0.3 * np.mean(each, axis=0)
        return total

    def knows(self, integral: Integral, d: Fraction) -> bool:
        return (integral, d, 0) in self._estimates

    def integral(self, integral: Integral, centre: Fraction, order: int = 0) -> Estimate:
        """The series of an integral at d = centre − 2ε, through ε^order."""
        key = integral, centre, order
        if key not in self._estimates:
            self._estimates[key] = Estimate.of(order, self._products(*key))
        return self._estimates[key]

    def _products(self, integral: Integral, centre: Fraction, order: int) -> list[tuple[int, Array, Source]]:
        pieces = self.integrands(integral)
        if self.compiler and integral in self.compiled:
            first, known = self.compiler.series(self._kinematics[integral.family], integral, centre, order)
            return [(first, np.eye(len(known.value))[0], known)] if first <= order else []
        products: list[tuple[int, Array, Source]] = []
        for piece in pieces:
            factor = Factor(piece.prefactor, piece.polynomial, _ONE, centre)
            first = factor.lowest - pole_order(piece, centre)
            if (terms := order - first + 1) <= 0:
                continue
            if piece.dimension:
                self.budget.left -= 8e-5 * len(piece.cones) + 2e-6 * piece.terms
                total = SectorSum(piece, centre, terms)
                scaled = replace(piece.prefactor, constant=piece.prefactor.constant * total.unit)
                products.append((first, replace(factor, prefactor=scaled).series(terms), total))
            else:
                products.append((first, factor.series(terms), Known(np.eye(terms)[0], np.zeros(terms))))
        return products

    def combination(self, target: Combination, centre: Fraction, order: int, loops: int = 0) -> Estimate:
        """The series of exp(loops γ ε) × a sum of integrals. Raises ZeroDivisionError at a singular point."""
        products = []
        for integral, coefficient in target.items():
            if not (at_point := coefficient.substitute(self.point)):
                continue
            factor = Factor(Prefactor(), *_in_d(at_point), centre, loops)
            source = self.integral(integral, centre, order - factor.lowest)
            series = factor.series(source.order - source.lowest + 1)
            products.append((factor.lowest + source.lowest, series, source))
        return Estimate.of(order, products)


def _in_d(coefficient: Coefficient) -> tuple[Any, Any]:
    """Numerator and denominator of a coefficient that depends on d alone."""
    above, below = (
        sum((fmpq_poly([0] * int(powers[0]) + [c]) for powers, c in part.terms()), fmpq_poly())
        for part in (coefficient.numerator, coefficient.denominator)
    )
    return above, below
