"""From reconstructed functions to factorised coefficients, with the scales restored that were set to 1.

Dimensional analysis puts a scale back: each polynomial is made homogeneous with powers of it, and the whole
coefficient gets the power that its integral and its master differ by.

A large table is mostly printed, and seldom computed with. So the kernel writes each polynomial's text at
once, and FLINT reads it only if it has to be factorised, or if someone does arithmetic with the coefficient.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import compress
from operator import mul
from typing import Any, NamedTuple

from flint import fmpz_mpoly

from reduce.exact._kernel import Printer, is_surely_irreducible
from reduce.exact.blackbox import Run, run_in_chunks
from reduce.exact.reconstruction import Function
from reduce.family import DIMENSION, Coefficient
from reduce.family.coefficient import Factorised, Polynomial, ring_of
from reduce.family.factors import Factor, PrintedFactor
from reduce.family.scaling import Scale

Weights = tuple[int, ...]
"""A dimension: the power of each scale."""


class _Homogeneous(NamedTuple):
    """A product of polynomials with the scales restored: ± Π factor^power."""

    factors: list[tuple[Factor, int]]
    is_negated: bool
    weights: Sequence[int]


class _Restored(Factorised):
    """Many integrals share one coefficient, which is printed once if it is short."""

    __slots__ = ("_text",)
    _KEPT_LENGTH = 2000

    def __str__(self) -> str:
        text: str = getattr(self, "_text", None) or super().__str__()
        if len(text) < self._KEPT_LENGTH:
            self._text = text
        return text

    def _irreducibles(self) -> tuple[Fraction, list[tuple[Factor, int]], list[tuple[Factor, int]]]:
        factors = self._factors[1:]  # the first is the number 1, which names the ring
        return self._content, [x for x in factors if x[1] > 0], [(f, -n) for f, n in factors if n < 0]


class Restorer:
    """For functions of d and `invariants`, as `reconstruct` returns them together with their `factors`."""

    def __init__(
        self,
        invariants: Sequence[str],
        scales: Sequence[Scale],
        factors: Sequence[Polynomial],
        functions: Sequence[Function],
        run: Run,
    ) -> None:
        self._scales, self._functions = scales, functions
        self._names = [DIMENSION, *invariants, *(scale.name for scale in scales)]
        self._ring = ring = ring_of(self._names)
        self._units = [[scale.invariants[name] for name in invariants] for scale in scales]
        self._one = Factor(ring.constant(1))
        self._scale_factors = [Factor(ring.gen(ring.variable_to_index(s.name)), True) for s in scales]
        self._shared = [self._homogeneous(factor) for factor in factors]

        remainders = list({function.remainder: None for function in functions})
        costs = [20_000 + 20 * len(packed) for packed in remainders]
        printed = run_in_chunks(run, "factorising", _factorise, (self._names, self._units), remainders, costs)
        self._remainders = {
            packed: _Homogeneous([(PrintedFactor(word, ring), n) for word, n in words], is_negated, weights)
            for packed, (words, is_negated, weights) in zip(remainders, printed, strict=True)
        }
        self._difference = cache(self._difference_of)
        self._shared_product, self._coefficient = cache(self._shared_product_of), cache(self._coefficient_of)

    def coefficient(self, number: int, of_target: Weights, of_master: Weights) -> Coefficient:
        """The function with this number as a coefficient, given `Scale.weight` of its target and master."""
        return self._coefficient(number, self._difference(of_target, of_master))

    def _difference_of(self, first: Weights, second: Weights) -> Weights:
        return tuple((a - b) // s.denominator for a, b, s in zip(first, second, self._scales, strict=True))

    def _homogeneous(self, polynomial: Polynomial) -> _Homogeneous:
        exponents = [tuple(map(int, monomial)) for monomial in polynomial.monoms()]
        weights = [[sum(map(mul, unit, monomial[1:])) for unit in self._units] for monomial in exponents]
        top = [max(column) for column in zip(*weights, strict=True)]
        order = [self._names.index(name) for name in self._ring.names()]
        terms = {}
        for monomial, own, number in zip(exponents, weights, polynomial.coeffs(), strict=True):
            padded = [*monomial, *(a - b for a, b in zip(top, own, strict=True))]
            terms[tuple(padded[i] for i in order)] = number
        whole = self._ring.from_dict(terms)
        is_negated = whole.leading_coefficient() < 0
        return _Homogeneous([(Factor(-whole if is_negated else whole, True), 1)], is_negated, top)

    def _shared_product_of(self, powers: tuple[int, ...]) -> _Homogeneous:
        parts = list(compress(zip(self._shared, powers, strict=True), powers))
        return _Homogeneous(
            [(part.factors[0][0], power) for part, power in parts],
            sum([power for part, power in parts if part.is_negated]) % 2 == 1,
            [sum([part.weights[i] * power for part, power in parts]) for i in range(len(self._scales))],
        )

    def _coefficient_of(self, number: int, weights: Weights) -> Coefficient:
        content, powers, packed = self._functions[number]
        own, shared = self._remainders[packed], self._shared_product(powers)
        missing = zip(self._scale_factors, weights, own.weights, shared.weights, strict=True)
        scales = [(scale, total - a - b) for scale, total, a, b in missing if total != a + b]
        return _Restored(
            content if own.is_negated == shared.is_negated else -content,
            [(self._one, 1), *own.factors, *shared.factors, *scales],
        )


def _factorise(
    names: Sequence[str], units: Sequence[Sequence[int]], remainders: Sequence[bytes]
) -> list[Any]:
    """For each remainder: its factors as (text, power), whether they have the other sign, its weights."""
    ring = ring_of(names)
    printer = Printer(names, [names.index(name) for name in ring.names()[1:]], units)
    results = []
    for packed in remainders:
        text, is_negated, weights = printer.print(packed)
        if text == "1":
            words = []
        elif is_surely_irreducible(packed):
            words = [(f"({text})" if "+" in text or "-" in text else text, 1)]
        else:
            words = [(factor.word, power) for factor, power in Factor(fmpz_mpoly(text, ring)).irreducibles]
        results.append((words, is_negated, weights))
    return results
