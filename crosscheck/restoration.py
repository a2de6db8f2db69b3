"""Reconstructed functions as coefficients, with the scales restored that were set to 1."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import compress
from operator import mul

from reduce.exact.reconstruction import Function, monomials
from reduce.family import DIMENSION, Coefficient, Integral
from reduce.family.coefficient import Factorised, Polynomial, ring_of
from reduce.family.scaling import Scale

Exponents = tuple[int, ...]


class Restorer:
    """For functions of d and `invariants` with these letters."""

    def __init__(
        self, invariants: Sequence[str], scales: Sequence[Scale], letters: Sequence[Polynomial]
    ) -> None:
        self._scales, self._others = scales, len(invariants)
        names = [DIMENSION, *invariants, *(scale.name for scale in scales)]
        self._ring = ring_of(names)
        self._order = [names.index(name) for name in self._ring.names()]
        self._units = [[0, *(scale.invariants[name] for name in invariants)] for scale in scales]
        self._gens = [self._ring.gen(self._ring.variable_to_index(scale.name)) for scale in scales]
        self._shape, self._padded = cache(self._shape_of), cache(self._padded_of)
        self._weight = cache(lambda integral: [scale.weight(integral) for scale in scales])
        self._letters: list[Polynomial] = []
        self._signs: list[int] = []
        heights = []
        for letter in letters:
            exponents = [tuple(map(int, monomial)) for monomial in letter.monoms()]
            heights.append(tuple(map(max, self._weights(exponents))))
            whole = self._ring.from_dict(
                dict(zip(self._pad(exponents, heights[-1]), letter.coeffs(), strict=True))
            )
            self._signs.append(1 if whole.leading_coefficient() > 0 else -1)
            self._letters.append(whole * self._signs[-1])
        self._heights = [[height[i] for height in heights] for i in range(len(scales))]
        self._negative = [sign < 0 for sign in self._signs]

    def _weights(self, exponents: Sequence[Exponents]) -> list[list[int]]:
        return [[sum(map(mul, unit, monomial)) for monomial in exponents] for unit in self._units]

    def _pad(self, exponents: Sequence[Exponents], heights: Exponents) -> list[Exponents]:
        """The exponents with those powers of the scales that bring each to the given weights."""
        weights = self._weights(exponents)
        full = [
            (*m, *(h - w[i] for h, w in zip(heights, weights, strict=True))) for i, m in enumerate(exponents)
        ]
        return [tuple(m[i] for i in self._order) for m in full]

    def _shape_of(self, degrees: tuple[int, int]) -> list[list[int]]:
        return self._weights(monomials(self._others, degrees))

    def _padded_of(self, degrees: tuple[int, int], heights: Exponents) -> list[Exponents]:
        return self._pad(monomials(self._others, degrees), heights)

    def coefficient(self, function: Function, integral: Integral, master: Integral) -> Coefficient:
        """The function as the coefficient of `master` in `integral`."""
        content, powers, degrees, values = function
        heights = tuple(max(compress(weights, values)) for weights in self._shape(degrees))
        terms = zip(compress(self._padded(degrees, heights), values), filter(None, values), strict=True)
        rest = self._ring.from_dict(dict(terms))
        if rest.leading_coefficient() < 0:
            content, rest = -content, -rest
        if sum(compress(powers, self._negative)) % 2:
            content = -content
        known = list(zip(compress(self._letters, powers), filter(None, powers), strict=True))
        for i, scale in enumerate(self._scales):
            total = (self._weight(integral)[i] - self._weight(master)[i]) // scale.denominator
            if power := total - heights[i] - sum(map(mul, self._heights[i], powers)):
                known.append((self._gens[i], power))
        return Factorised(content, known, rest)
