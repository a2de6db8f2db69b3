"""Permutations of the x that leave P as it is. Cuts that they map to each other are solved once.

This is a property of the polynomial alone, like IBP blind to i0. It equates no integrals.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from reduce.baikov.polynomial import BaikovPolynomial
from reduce.exact.modular import Point
from reduce.family import Indices

_MOST = 500


def permuted(indices: Indices, permutation: Sequence[int]) -> Indices:
    """The indices with entry a taken from position permutation[a]."""
    return tuple(map(indices.__getitem__, permutation))


def permutations_of(basic: BaikovPolynomial, kept: Sequence[int], point: Point) -> list[tuple[int, ...]]:
    """Permutations that fix P and each of the sectors `kept`, the identity first."""
    polynomial, size = basic.polynomial, basic.size
    gens = polynomial.context().gens()
    invariants = [value % 1009 + 2 for value in point.others]

    def probe(positions: Sequence[int]) -> int:
        values = [101] * size
        for k, a in enumerate(positions):
            values[a] = 3 + k * k
        return int(polynomial(*values, *invariants))

    expected = [probe(range(k + 1)) for k in range(size)]

    def extend(start: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        if (k := len(start)) == size:
            if polynomial.compose(*(gens[a] for a in start), *gens[size:]) == polynomial:
                yield start
            return
        for a in range(size):
            if (
                a not in start
                and all(s >> a & 1 == s >> k & 1 for s in kept)
                and probe((*start, a)) == expected[k]
            ):
                yield from extend((*start, a))

    return list(islice(extend(()), _MOST))
