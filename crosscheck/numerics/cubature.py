"""Product rules on one sector: ∫ Π dt_j t_j^(a_j−1) N(t) Π P_k(t)^c_k over the unit cube.

This is the work that is handed to other processes, so its arguments and results are plain data.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from crosscheck.numerics.euler import Array
from crosscheck.numerics.rules import axis_rule, extended

Ratio: TypeAlias = tuple[int, int]
Packed: TypeAlias = tuple[bytes, bytes]
"""A polynomial: its powers as int64, and its coefficients as pairs of doubles, for each value of d if any."""
Axis: TypeAlias = tuple[int, float, int]
"""The size, edge and outer size of `axis_rule`."""
Request: TypeAlias = tuple[list[list[int]], list[list[Ratio]], list[list[Axis]], bool]
"""A sector's rays; its a for each d; the rules to apply; whether to use long doubles."""
Rule: TypeAlias = tuple[Array, Array]

_BLOCK = 24_000  # points at a time, so that the arrays stay in the cache


class _SectorPolynomial:
    """Σ C[l, r] (monomial l of the first axes) (monomial r of the others): on a grid, two matrix products."""

    def __init__(self, powers: Array, coefficients: Array) -> None:
        self.half = (powers.shape[1] + 1) // 2
        self.left, self._rows = _distinct(powers[:, : self.half])
        self.right, self._columns = _distinct(powers[:, self.half :])
        self._coefficients = coefficients
        self.matrix = self.select(0)

    def select(self, sample: int) -> Array:
        self.matrix = np.zeros((len(self.left), len(self.right)), self._coefficients.dtype)
        self.matrix[self._rows, self._columns] = self._coefficients[sample]
        return self.matrix

    def tables(self, nodes: Sequence[Array]) -> tuple[Array, Array]:
        return _monomials(nodes[: self.half], self.left), _monomials(nodes[self.half :], self.right).T


def _distinct(powers: Array) -> tuple[Array, Array]:
    keys = powers @ np.cumprod([1, *(powers.max(axis=0) + 1)])[:-1]
    _, first, numbers = np.unique(keys, return_index=True, return_inverse=True)
    return powers[first], numbers


def _monomials(nodes: Sequence[Array], powers: Array) -> Array:
    """Each monomial (columns) at each point of a product grid (rows)."""
    table: Array = np.ones((1, len(powers)))
    for j, t in enumerate(nodes):
        table = (table[:, None] * t[:, None] ** powers[:, j]).reshape(-1, len(powers))
    return table


def _outer(weights: Sequence[Array]) -> Array:
    product: Array = np.ones(1)
    for w in weights:
        product = (product[:, None] * w).ravel()
    return product


def integrate_sectors(
    numerator: Packed, factors: list[Packed], exponents: list[list[Ratio]], requests: list[Request]
) -> list[list[list[tuple[float, float]]]]:
    """For each request, rule and d: the integral without the Jacobian, and a bound on its rounding error."""
    dimension, samples = len(requests[0][0]), len(exponents)
    unpacked = [
        (
            np.frombuffer(powers, np.int64).reshape(-1, dimension),
            np.frombuffer(pairs).astype(np.longdouble).reshape(count, -1, 2).sum(axis=2),
        )
        for (powers, pairs), count in zip([numerator, *factors], [samples] + [1] * len(factors), strict=True)
    ]
    c = np.array([[extended(Fraction(*ratio)) for ratio in row] for row in exponents])
    with np.errstate(all="ignore"):
        return [_sector(unpacked, c, *request) for request in requests]


def _sector(
    unpacked: Sequence[tuple[Array, Array]],
    exponents: Array,
    rays: list[list[int]],
    powers_of_t: list[list[Ratio]],
    rules: list[list[Axis]],
    long: bool,
) -> list[list[tuple[float, float]]]:
    real, complex_ = (np.longdouble, np.clongdouble) if long else (np.float64, np.complex128)
    polynomials, constants = [], []
    for k, (powers, coefficients) in enumerate(unpacked):
        mapped = powers @ np.array(rays).T
        mapped -= mapped.min(axis=0)
        constants.append(coefficients[0, np.argmin(mapped.sum(axis=1))] if k else 1)
        polynomials.append(_SectorPolynomial(mapped, (coefficients / constants[-1]).astype(real)))
    results: list[list[tuple[float, float]]] = [[] for _ in rules]
    for sample, (c, ratios) in enumerate(zip(exponents, powers_of_t, strict=True)):
        polynomials[0].select(sample)
        scale = np.prod(np.array(constants[1:]) ** c)
        # Each power multiplies the rounding of its P; over many points these errors average out.
        precision = np.finfo(real).eps * (1 + 2 * np.abs(c).sum() / len(rays) ** 2)
        a = [Fraction(*ratio) for ratio in ratios]
        for found, axes in zip(results, rules, strict=True):
            rule = [axis_rule(power, *axis) for power, axis in zip(a, axes, strict=True)]
            grids = _grids([(t.astype(complex_), w.astype(complex_)) for t, w in rule])
            value, size = np.sum([_apply(polynomials, c.astype(real), grid) for grid in grids], axis=0)
            found.append((float(value * scale), float(size * scale * precision)))
    return results


def _grids(rules: Sequence[Rule]) -> Iterator[list[Rule]]:
    """Grids whose real parts add up to the product rule: one real, and one of each conjugate pair."""
    reals = [(t[t.imag == 0].real, w[t.imag == 0].real) for t, w in rules]
    yield reals
    for j, (t, w) in enumerate(rules):
        if len(reals[j][0]) < len(t):
            yield [*reals[:j], (t[t.imag > 0], 2 * w[t.imag > 0]), *rules[j + 1 :]]


def _apply(polynomials: Sequence[_SectorPolynomial], exponents: Array, grid: Sequence[Rule]) -> Any:
    """Σ w g, and Σ |w g| with every term of N taken in absolute value."""
    nodes, weights = zip(*grid, strict=True)
    numerator, *factors = polynomials
    left, right = _outer(weights[: numerator.half]), _outer(weights[numerator.half :])
    if not left.size * right.size:
        return 0.0, 0.0
    tables = [(first @ p.matrix, second) for p in factors for first, second in [p.tables(nodes)]]
    first, second = numerator.tables(nodes)
    first, second = first * left[:, None], second * right
    signed, sizes, second_sizes = first @ numerator.matrix, abs(first) @ abs(numerator.matrix), abs(second)
    value = size = 0.0
    step = max(_BLOCK // len(right), 8)
    for start in range(0, len(left), step):
        rows = slice(start, start + step)
        g = _powers([above[rows] @ below for above, below in tables], exponents)
        value += ((g @ second.T) * signed[rows]).sum().real
        size += ((abs(g) @ second_sizes.T) * sizes[rows]).sum()
    return value, size


def _powers(bases: Sequence[Array], exponents: Array) -> Array:
    """Π base^exponent; not a number where a node has strayed as far as a cut."""
    if not np.iscomplexobj(bases[0]):
        return np.asarray(np.exp2(sum(c * np.log2(base) for base, c in zip(bases, exponents, strict=True))))
    modulus = angle = np.zeros(1, exponents.dtype)
    for base, c in zip(bases, exponents, strict=True):
        modulus = modulus + c / 2 * np.log2(base.real**2 + base.imag**2)
        angle = angle + c * np.arctan(base.imag / np.where(base.real > 0, base.real, np.nan))
    return np.asarray(np.exp2(modulus) * (np.cos(angle) + 1j * np.sin(angle)))
