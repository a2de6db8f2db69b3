"""The functions of a black box on lines, where they are fractions in one variable modulo a prime."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

from flint import nmod_poly

from reduce.exact._kernel import Fractions
from reduce.exact.blackbox import BlackBox, run_of
from reduce.exact.modular import ExactError, Point

MAX_SAMPLES = 5000

Polynomial: TypeAlias = Any  # one of python-flint's


class Line(NamedTuple):
    """The points start + t × direction, in all the variables."""

    prime: int
    start: Sequence[int]
    direction: Sequence[int]

    @staticmethod
    def along_first(anchor: Point) -> Line:
        """The line on which t is the first variable."""
        return Line(anchor.prime, (0, *anchor.others), (1,) + (0,) * len(anchor.others))

    def points(self, steps: range) -> list[tuple[int, ...]]:
        """The values of the variables but the first."""
        pairs = list(zip(self.start, self.direction, strict=True))[1:]
        return [tuple((a + t * b) % self.prime for a, b in pairs) for t in steps]

    def restrict(self, polynomial: Polynomial) -> Polynomial:
        """A polynomial over the integers as one in t."""
        total = nmod_poly([], self.prime)
        for monomial, coefficient in polynomial.terms():
            term = nmod_poly([int(coefficient % self.prime)], self.prime)
            for a, b, power in zip(self.start, self.direction, monomial, strict=True):
                term *= nmod_poly([a, b], self.prime) ** int(power)
            total += term
        return total


def fit_along_first(box: BlackBox, anchor: Point, functions: Sequence[int]) -> Fractions:
    """The functions in the first variable, at the anchor's values of the others."""
    prime, first, others = anchor

    def attempt(count: int) -> Fractions | None:
        samples = box.sample(prime, [others], first, count)
        return Fractions.fit(prime, run_of(prime, first, count), samples, functions)

    return _grow(attempt, box.full_run)


def fit_along(box: BlackBox, line: Line, functions: Sequence[int]) -> Fractions:
    """The functions on a line that keeps the first variable fixed."""
    samples, done = b"", 0

    def attempt(count: int) -> Fractions | None:
        nonlocal samples, done
        samples, done = (
            samples + box.sample(line.prime, line.points(range(done, count)), line.start[0], 1),
            count,
        )
        return Fractions.fit(line.prime, range(count), samples, functions)

    return _grow(attempt, int)


def _grow(attempt: Callable[[int], Fractions | None], rounded: Callable[[int], int]) -> Fractions:
    count = rounded(4)
    while (fractions := attempt(count)) is None:
        if count > MAX_SAMPLES:
            raise ExactError(f"a coefficient has a degree above {MAX_SAMPLES}")
        count = rounded(count + 2 + count // 8)
    return fractions
