"""Primes and sample points, and the way back from residues to rational numbers.

All the exact arithmetic works modulo primes of 50 bits. A rational number is known once its residues modulo
enough primes are: the Chinese remainder theorem joins them, and Euclid's algorithm finds the fraction. The
functions here do that for the few numbers of a denominator; kernel/lifting.hpp does it for the numerators.
"""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from flint import fmpz

PRIME_BITS = 50
MAX_PRIMES = 400
SPARE_BITS = 12
"""A number is read off its residue only if it leaves this much of the modulus unused."""


class ExactError(ArithmeticError):
    """An exact computation could not finish. The message says why."""


class Point(NamedTuple):
    """Values modulo a prime of d, the first variable, and of the invariants."""

    prime: int
    first: int
    others: tuple[int, ...]


def random_point(random: Random, others: int, twos: int = 1) -> Point:
    """A random point modulo a random prime p, for which 2^twos divides p − 1."""
    while not fmpz(
        prime := random.getrandbits(PRIME_BITS - 1) >> twos << twos | 1 << (PRIME_BITS - 1) | 1
    ).is_prime():
        pass
    return Point(prime, random.randrange(2, prime), tuple(random.randrange(2, prime) for _ in range(others)))


def chinese_remainder(old: Sequence[int], modulus: int, new: Sequence[int], prime: int) -> list[int]:
    """The residues modulo modulus × prime."""
    if modulus == 1:
        return list(new)
    inverse = pow(modulus, -1, prime)
    return [a + (b - a) * inverse % prime * modulus for a, b in zip(old, new, strict=True)]


def denominator_of(residue: int, modulus: int, spare_bits: int = SPARE_BITS) -> int | None:
    """The denominator of the simplest fraction with this residue, by the largest quotient (Monagan)."""
    best, largest = None, 1 << spare_bits
    r0, r1, t0, t1 = modulus, residue % modulus, 0, 1
    if not r1:
        return 1
    while r1 and r0 > largest:
        quotient, remainder = divmod(r0, r1)
        if quotient > largest:
            best, largest = t1, quotient
        r0, r1, t0, t1 = r1, remainder, t1, t0 + quotient * t1
    return best


def lift(residues: Sequence[int], modulus: int) -> tuple[list[int], int] | None:
    """A guess at integers and their common denominator, or None if the modulus seems too small.

    It reads from the end, where a polynomial tends to have its smallest coefficients.
    """
    half, bound, denominator = modulus >> 1, modulus >> SPARE_BITS, 1
    for residue in filter(None, reversed(residues)):
        if bound < residue * denominator % modulus < modulus - bound:
            factor = denominator_of(residue * denominator, modulus)
            if factor is None or denominator * factor > bound:
                break
            denominator *= factor
    integers = [(residue * denominator + half) % modulus - half if residue else 0 for residue in residues]
    # Many integers that are all a little short of the modulus are as telling as one that is far short.
    count = len(integers) - integers.count(0)
    bound = modulus >> min(SPARE_BITS, 2 + 2 * SPARE_BITS // count)
    return (integers, denominator) if max(integers) <= bound and min(integers) >= -bound else None
