"""Rational functions over the rationals, from a black box that gives their values modulo primes.

Each function is a product of shared factors (denominator_factors.py) and a polynomial, its remainder. Once
the remainder's monomials are known (monomials.py), one sample for each of its terms gives its image modulo a
prime. Images modulo one prime after another are combined until the result holds at a new point modulo a new
prime. Only unfinished functions are sampled again. docs/reconstruction.md gives the costs and the limits.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from random import Random
from typing import Any, NamedTuple

from reduce.exact._kernel import Interpolation, Lifting
from reduce.exact.blackbox import BlackBox, run_in_chunks
from reduce.exact.denominator_factors import find_structure, without_factors
from reduce.exact.modular import MAX_PRIMES, ExactError, Point, random_point
from reduce.exact.monomials import count_of, find_monomials, geometric_points
from reduce.exact.replay import STEP, forget_programs
from reduce.exact.slices import Polynomial

_FOURIER_TWOS = 22
"""The power of 2 in p − 1. It lets the kernel use Fourier transforms for up to 2^25 monomials."""
_POLE_NUMBERS = 2000
"""A pole with larger numbers comes from invariants that were fixed, and says nothing about the centre."""


class Function(NamedTuple):
    """content × Π factors^powers × remainder."""

    content: Fraction
    powers: tuple[int, ...]
    remainder: bytes
    """A polynomial with coprime coefficients, packed for the kernel's `Printer`."""


class _Unfinished(NamedTuple):
    """What is known of a remainder. It travels to a task as a plain tuple."""

    monomials: bytes
    known: bytes
    """Its coefficients at one value of d, modulo the first prime; or empty."""
    terms_in_d: int
    centre: int
    images: list[bytes]
    """Modulo the primes so far, in powers of d − centre."""


def reconstruct(box: BlackBox, random: Random) -> tuple[list[Polynomial], list[Function]]:
    """The shared factors, and each function of the box. None of the functions may be zero."""
    if not box.size:
        return [], []
    try:
        anchor = _new_anchor(box, random)
        structure = find_structure(box, anchor, random)
        box = without_factors(box, structure.factors, structure.powers, anchor)
        found = find_monomials(box, [degrees.in_invariants for degrees in structure.degrees], anchor, random)
        centres = map(_centre_finder(structure.factors), structure.powers)
        unfinished = {
            f: _Unfinished(*monomials, degrees.in_d + 1, centre, [])
            for f, (monomials, degrees, centre) in enumerate(
                zip(found, structure.degrees, centres, strict=True)
            )
        }
        remainders = _remainders(box, unfinished, anchor, random)
    finally:
        forget_programs()
    return structure.factors, [
        Function(remainders[f][0], powers, remainders[f][1]) for f, powers in enumerate(structure.powers)
    ]


def _new_anchor(box: BlackBox, random: Random) -> Point:
    return random_point(random, box.others, _FOURIER_TWOS if box.others else 1)


def _centre_finder(factors: Sequence[Polynomial]) -> Callable[[tuple[int, ...]], int]:
    """From a function's powers of the factors to the whole number nearest to the median of its poles in d.

    Around it, as around d = 4, the numbers of the remainder are smaller and need fewer primes.
    """
    roots = [
        (i, -int(x[(0,) * len(x.degrees())]) / int(x.leading_coefficient()))
        for i, x in enumerate(factors)
        if x.degrees()[0] == sum(x.degrees()) == 1 and all(abs(c) < _POLE_NUMBERS for c in x.coeffs())
    ]

    @cache
    def centre(powers: tuple[int, ...]) -> int:
        poles = sorted(root for i, root in roots for _ in range(-powers[i]))
        return round(poles[len(poles) // 2]) if poles else 0

    return centre


def _remainders(
    box: BlackBox, unfinished: dict[int, _Unfinished], anchor: Point, random: Random
) -> dict[int, tuple[Fraction, bytes]]:
    """The content and the packed polynomial of each of the box's polynomials. Empties `unfinished`."""
    finished: dict[int, tuple[Fraction, bytes]] = {}
    primes: list[int] = []
    test, expected = random_point(random, box.others), None
    while unfinished:
        if len(primes) == MAX_PRIMES:
            raise ExactError(f"a coefficient needs more than {MAX_PRIMES} primes; try another seed")
        primes.append(anchor.prime)
        columns = _sample(box, unfinished, anchor, f"modulo prime {len(primes)}")
        expected = expected or box.values(test)
        items = [(tuple(state), columns[f], expected[f]) for f, state in unfinished.items()]
        costs = [_cost(state, box.others) for state in unfinished.values()]
        shared = primes.copy(), tuple(anchor), tuple(test)
        results = run_in_chunks(box.run, "interpolation", _interpolate, shared, items, costs)
        del items, columns
        for (f, state), result in zip(list(unfinished.items()), results, strict=True):
            if isinstance(result, bytes):
                unfinished[f] = state._replace(known=b"", images=[*state.images, result])
            else:
                finished[f] = Fraction(result[0], result[1]), result[2]
                del unfinished[f]
        while unfinished and (anchor := _new_anchor(box, random)).prime in (*primes, test.prime):
            pass
    return finished


def _sample(box: BlackBox, unfinished: dict[int, _Unfinished], anchor: Point, purpose: str) -> list[bytes]:
    lengths, counts = [0] * box.size, [0] * box.size
    for f, state in unfinished.items():
        lengths[f], counts[f] = count_of(state.monomials, box.others), state.terms_in_d - bool(state.known)
    if not box.others:
        return box.along_first(anchor, 0, counts)
    points = geometric_points(anchor, anchor.others, max(lengths))
    return box.at_points(anchor.prime, points, lengths, counts, purpose)


def _cost(state: _Unfinished, invariants: int) -> int:
    count, terms = count_of(state.monomials, invariants), state.terms_in_d
    return 5000 + count * (
        min(count, 700) * (5 + terms) // 8 + terms * (50 + terms) * (1 + len(state.images))
    )


def _interpolate(
    primes: Sequence[int], anchor: tuple[Any, ...], test: tuple[Any, ...], items: Sequence[tuple[Any, ...]]
) -> list[bytes | tuple[int, int, bytes]]:
    """For each remainder (numerator, denominator, polynomial) if that passes the test, else its new image."""
    at, tested_at = Point(*anchor), Point(*test)
    interpolation = Interpolation(at.prime, at.others, at.first, STEP)
    lifting = Lifting(primes, tested_at.prime, (tested_at.first, *tested_at.others))
    results: list[bytes | tuple[int, int, bytes]] = []
    for fields, column, expected in items:
        state = _Unfinished(*fields)
        image = interpolation.coefficients(state.monomials, column, state.known, state.centre)
        if found := lifting.lift(state.monomials, [*state.images, image], state.centre, expected):
            above, below, packed = found
            results.append(
                (int.from_bytes(above, "little", signed=True), int.from_bytes(below, "little"), packed)
            )
        else:
            results.append(image)
    return results
