"""Reconstructed functions as coefficients, with the scales restored that were set to 1."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import compress, repeat
from operator import mul, sub
from typing import NamedTuple

from reduce.exact.reconstruction import Function, monomials
from reduce.family import DIMENSION, Coefficient, Integral
from reduce.family.coefficient import Factorised, Polynomial, ring_of
from reduce.family.factors import Factor
from reduce.family.scaling import Scale

Exponents = tuple[int, ...]


class _Homogeneous(NamedTuple):
    """sign × factor is a polynomial whose terms the scales have brought to the same weights."""

    factor: Factor
    sign: int
    weights: Exponents


class Restorer:
    """For reconstructed functions of d and `invariants` with these letters."""

    def __init__(
        self,
        invariants: Sequence[str],
        scales: Sequence[Scale],
        letters: Sequence[Polynomial],
        functions: Sequence[Function],
    ) -> None:
        self._scales, self._others, self._functions = scales, len(invariants), functions
        names = [DIMENSION, *invariants, *(scale.name for scale in scales)]
        self._ring = ring_of(names)
        self._order = [names.index(name) for name in self._ring.names()]
        self._units = [[0, *(scale.invariants[name] for name in invariants)] for scale in scales]
        self._gens = [Factor(self._ring.gen(self._ring.variable_to_index(s.name)), True) for s in scales]
        self._weight = cache(lambda integral: [scale.weight(integral) for scale in scales])
        self._shape = cache(lambda degrees: self._weights(monomials(self._others, degrees)))
        self._padded = cache(
            lambda degrees, top: self._pad(monomials(self._others, degrees), self._shape(degrees), top)
        )
        self._rest, self._product = cache(self._rest_of), cache(self._product_of)
        self._letters = []
        for letter in letters:
            exponents = [tuple(map(int, monomial)) for monomial in letter.monoms()]
            weights = self._weights(exponents)
            top = tuple(map(max, weights))
            self._letters.append(
                self._homogeneous(self._pad(exponents, weights, top), letter.coeffs(), top, True)
            )

    def _weights(self, exponents: Sequence[Exponents]) -> list[list[int]]:
        return [[sum(map(mul, unit, monomial)) for monomial in exponents] for unit in self._units]

    def _pad(
        self, exponents: Sequence[Exponents], weights: Sequence[Sequence[int]], top: Exponents
    ) -> list[Exponents]:
        """The exponents with those powers of the scales that bring each to the weights `top`."""
        columns = [
            *zip(*exponents, strict=True),
            *(map(sub, repeat(t), w) for t, w in zip(top, weights, strict=True)),
        ]
        return list(zip(*(columns[i] for i in self._order), strict=True))

    def _homogeneous(
        self, exponents: Sequence[Exponents], values: Sequence[int], top: Exponents, is_irreducible: bool
    ) -> _Homogeneous:
        whole = self._ring.from_dict(
            dict(zip(compress(exponents, values), filter(None, values), strict=True))
        )
        sign = 1 if whole.leading_coefficient() > 0 else -1
        return _Homogeneous(Factor(whole * sign, is_irreducible), sign, top)

    def _rest_of(self, degrees: tuple[int, int], values: tuple[int, ...]) -> _Homogeneous:
        top = tuple(max(compress(weights, values)) for weights in self._shape(degrees))
        return self._homogeneous(self._padded(degrees, top), values, top, False)

    def _product_of(self, number: int) -> tuple[Fraction, list[tuple[Factor, int]], list[int]]:
        content, powers, degrees, values = self._functions[number]
        parts = [
            (self._rest(degrees, tuple(values)), 1),
            *zip(compress(self._letters, powers), filter(None, powers), strict=True),
        ]
        if sum(power for part, power in parts if part.sign < 0) % 2:
            content = -content
        weights = [sum(part.weights[i] * power for part, power in parts) for i in range(len(self._scales))]
        return content, [(part.factor, power) for part, power in parts], weights

    def coefficient(self, number: int, integral: Integral, master: Integral) -> Coefficient:
        """The function with this number as the coefficient of `master` in `integral`."""
        content, factors, weights = self._product(number)
        own, theirs = self._weight(integral), self._weight(master)
        powers = [
            (own[i] - theirs[i]) // scale.denominator - weights[i] for i, scale in enumerate(self._scales)
        ]
        return Factorised(
            content, [*factors, *zip(compress(self._gens, powers), filter(None, powers), strict=True)]
        )
