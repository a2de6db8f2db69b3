"""Rational functions over the rationals from a black box that gives their values modulo primes.

With the letters known, only a polynomial remains of each function. It is interpolated modulo one prime
after another, and accepted once it holds at a new point modulo a new prime.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import compress
from math import comb, gcd, prod
from operator import mul
from random import Random
from typing import NamedTuple

from reduce.exact._kernel import Grid
from reduce.exact.blackbox import BlackBox, run_of
from reduce.exact.denominator_factors import Structure, find_structure
from reduce.exact.modular import MAX_PRIMES, ExactError, Point, chinese_remainder, lift, random_point, simplex
from reduce.exact.slices import Polynomial

MAX_GRID_VALUES = 2**30


class Function(NamedTuple):
    """content × Π letters^powers × Σ coefficients × monomials(degrees), with coprime coefficients."""

    content: Fraction
    powers: tuple[int, ...]
    degrees: tuple[int, int]
    coefficients: list[int]


@cache
def monomials(others: int, degrees: tuple[int, int]) -> list[tuple[int, ...]]:
    """The exponents within a degree in the first variable and a total one in the others, rising."""
    rests = simplex(others, degrees[1])
    return [(e, *rest) for e in range(degrees[0] + 1) for rest in rests]


def reconstruct(box: BlackBox, random: Random) -> tuple[list[Polynomial], list[Function]]:
    """The letters, and each function of the box. None of the functions may be zero."""
    if not box.size:
        return [], []
    anchor = random_point(random, box.others)
    structure = find_structure(box, anchor, random)
    residues: dict[int, tuple[list[int], int]] = dict.fromkeys(range(box.size), ([], 1))
    lifted: dict[int, Function] = {}
    accepted: dict[int, Function] = {}
    for _ in range(MAX_PRIMES):
        pending = [f for f in residues if f not in lifted]
        for f, image in zip(pending, _interpolate(box, structure, pending, anchor, random), strict=True):
            old, modulus = residues[f]
            residues[f] = values, modulus = (
                chinese_remainder(old, modulus, image, anchor.prime),
                modulus * anchor.prime,
            )
            if found := lift(values, modulus):
                integers, denominator = found
                common = gcd(*integers) * (1 if next(filter(None, reversed(integers))) > 0 else -1)
                coefficients = integers if common == 1 else [x // common for x in integers]
                lifted[f] = Function(
                    Fraction(common, denominator), structure.powers[f], structure.degrees[f], coefficients
                )
        anchor = random_point(random, box.others)
        if len(lifted) == len(residues):
            for f in _confirmed(box, structure.letters, lifted, anchor):
                accepted[f] = lifted[f]
                del residues[f]
            lifted.clear()
            if not residues:
                return structure.letters, [accepted[f] for f in range(box.size)]
    raise ExactError(f"a coefficient needs more than {MAX_PRIMES} primes")


def _interpolate(
    box: BlackBox, structure: Structure, functions: Sequence[int], anchor: Point, random: Random
) -> list[list[int]]:
    prime = anchor.prime
    first, total = (max(structure.degrees[f][i] for f in functions) for i in (0, 1))
    if (needed := comb(box.others + total, total) * (first + 1) * box.size) > MAX_GRID_VALUES:
        raise ExactError(
            f"the coefficients have degree {total} in {box.others} ratios of invariants, which needs "
            f"{needed:.1e} values; fix some invariants with --set"
        )
    axes = [[random.randrange(1, prime) for _ in range(total + 1)] for _ in anchor.others]
    nodes, firsts = simplex(box.others, total), run_of(prime, anchor.first, first + 1)
    points = [tuple(axis[i] for axis, i in zip(axes, node, strict=True)) for node in nodes]
    samples = box.sample(prime, points, anchor.first, first + 1)

    def values(letter: Polynomial) -> list[int]:
        in_first, *in_others = letter.degrees()
        if not any(in_others):
            return [int(letter(x, *anchor.others) % prime) for x in firsts] * len(points)
        if not in_first:
            return [value for point in points for value in [int(letter(0, *point) % prime)] * len(firsts)]
        return [int(letter(x, *point) % prime) for point in points for x in firsts]

    exponents = [(j, *node) for node in nodes for j in range(first + 1)]
    grid = Grid(prime, [firsts, *axes], exponents, list(map(values, structure.letters)))
    return [grid.fit(samples, f, structure.degrees[f], structure.powers[f]) for f in functions]


def _confirmed(
    box: BlackBox, letters: Sequence[Polynomial], functions: dict[int, Function], point: Point
) -> list[int]:
    prime, values = point.prime, (point.first, *point.others)
    expected = memoryview(box.sample(prime, [point.others], point.first, 1)).cast("Q")
    at_letters = [int(letter(*values) % prime) for letter in letters]

    @cache
    def at_monomials(degrees: tuple[int, int]) -> list[int]:
        return [prod(map(power, values, m)) % prime for m in monomials(box.others, degrees)]

    @cache
    def power(base: int, exponent: int) -> int:
        return pow(base, exponent, prime)

    def holds(f: int, function: Function) -> bool:
        content, powers, degrees, coefficients = function
        value: int = sum(map(mul, coefficients, at_monomials(degrees))) * content.numerator
        value *= prod(map(power, compress(at_letters, powers), filter(None, powers)))
        return (value - expected[f] * content.denominator) % prime == 0

    return [f for f, function in functions.items() if holds(f, function)]
