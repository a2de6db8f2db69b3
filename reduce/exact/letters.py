"""The irreducible factors that the functions of a black box share, and each function's powers of them.

Two slices through a random anchor give every function as a fraction in one variable: along the first
variable, and along a line in the others. Factors x − a/b are read off their roots. Any other factor of a
denominator is interpolated from the simplest function that has it, on more lines through the anchor.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any

from flint import fmpq_mpoly, fmpz_mpoly_ctx, nmod_mpoly_ctx, nmod_poly

from reduce.exact._kernel import Fractions, Grid
from reduce.exact.blackbox import BlackBox, run_of
from reduce.exact.modular import ExactError, Point, chinese_remainder, denominator_of, lift, random_point

MAX_SAMPLES = 5000
MAX_PRIMES = 400
_NUMERATORS_SEARCHED = 8

Polynomial = Any


@dataclass(frozen=True)
class Structure:
    """Function f is Π letters[i]^powers[f][i] times a polynomial with degrees[f]."""

    letters: list[Polynomial]
    powers: list[tuple[int, ...]]
    degrees: list[tuple[int, int]]
    """In the first variable, and the total in the others."""


def simplex(variables: int, degree: int) -> list[tuple[int, ...]]:
    """The exponents up to a total degree, in lexicographic order."""
    if not variables:
        return [()]
    return [(e, *rest) for e in range(degree + 1) for rest in simplex(variables - 1, degree - e)]


def find_structure(box: BlackBox, anchor: Point, random: Random) -> Structure:
    """The letters of all the box's functions, none of which may be zero."""
    ring = fmpz_mpoly_ctx.get(("x", 1 + box.others), "lex")
    slices = _Slices(box, anchor, range(box.size), random)
    complexity = [
        sum(map(sum, degrees)) for degrees in zip(*(s.degrees() for s in slices.fractions), strict=True)
    ]
    lengths = [sum(pair) + 2 for pair in slices.fractions[-1].degrees()]
    letters: list[Polynomial] = []
    powers: list[list[int]] = []

    def add(letter: Polynomial) -> None:
        if letter not in letters and any(found := slices.strip(letter)):
            letters.append(letter)
            powers.append(found)

    for variable in ring.gens()[1:]:
        add(variable)
    along = slices.fractions[0]
    largest = sorted(range(box.size), key=complexity.__getitem__, reverse=True)
    seen: set[tuple[int, ...]] = {(1,)}
    for part, functions in ((along.denominator, largest), (along.numerator, largest[:_NUMERATORS_SEARCHED])):
        for coefficients in map(tuple, map(part, functions)):
            if coefficients not in seen:
                seen.add(coefficients)
                for root, _ in nmod_poly(list(coefficients), anchor.prime).roots():
                    if a := denominator_of(int(root), anchor.prime, 30):
                        b = (int(root) * a + anchor.prime // 2) % anchor.prime - anchor.prime // 2
                        add(a * ring.gen(0) - b)
    if witnesses := slices.witnesses(largest[::-1]):
        length = max(lengths[f] for f in witnesses)
        for denominator in _denominators(box, witnesses, length, list(letters), ring, random):
            # Over the integers, python-flint 0.9 overflows when it sorts factors with large coefficients.
            for factor, _ in fmpq_mpoly(denominator).factor()[1]:
                add(ring.from_dict({monomial: c.numerator for monomial, c in factor.terms()}))
        if slices.witnesses(largest):
            raise ExactError("a denominator could not be reconstructed; try another seed")
    first, *line = ([top for top, _ in fractions.degrees()] for fractions in slices.fractions)
    degrees = list(zip(first, line[0] if line else [0] * box.size, strict=True))
    return Structure(letters, list(zip(*powers, strict=True)) or [()] * box.size, degrees)


def fit_along_first(box: BlackBox, anchor: Point, functions: Sequence[int]) -> Fractions:
    """The functions as fractions in the first variable, at the anchor's values of the others."""
    prime, first, others = anchor

    def attempt(count: int) -> Fractions | None:
        return Fractions.fit(
            prime, run_of(prime, first, count), box.sample(prime, [others], first, count), functions
        )

    return _grow(attempt, box.full_run)


def _grow(attempt: Callable[[int], Fractions | None], rounded: Callable[[int], int]) -> Fractions:
    count = rounded(4)
    while (fractions := attempt(count)) is None:
        if count > MAX_SAMPLES:
            raise ExactError(f"a coefficient has a degree above {MAX_SAMPLES}")
        count = rounded(count + 2 + count // 8)
    return fractions


def _line(anchor: Point, direction: Sequence[int], steps: range) -> list[tuple[int, ...]]:
    return [
        tuple((a + t * b) % anchor.prime for a, b in zip(anchor.others, direction, strict=True))
        for t in steps
    ]


def _restricted(letter: Polynomial, prime: int, start: Sequence[int], direction: Sequence[int]) -> Polynomial:
    """The letter on the line start + t × direction, modulo the prime."""
    total = nmod_poly([], prime)
    for monomial, coefficient in letter.terms():
        term = nmod_poly([int(coefficient % prime)], prime)
        for a, b, power in zip(start, direction, monomial, strict=True):
            term *= nmod_poly([a, b], prime) ** int(power)
        total += term
    return total


def _squarefree(polynomial: Polynomial) -> Polynomial:
    return polynomial // polynomial.gcd(polynomial.derivative())


class _Slices:
    def __init__(self, box: BlackBox, anchor: Point, functions: Sequence[int], random: Random) -> None:
        self.prime = prime = anchor.prime
        self.fractions = [fit_along_first(box, anchor, functions)]
        self.lines = [((0, *anchor.others), (1,) + (0,) * box.others)]
        if box.others:
            direction = [random.randrange(1, prime) for _ in anchor.others]
            chunks: list[bytes] = []
            counts = [0]

            def attempt(count: int) -> Fractions | None:
                chunks.append(
                    box.sample(prime, _line(anchor, direction, range(counts[-1], count)), anchor.first, 1)
                )
                counts.append(count)
                return Fractions.fit(prime, range(count), b"".join(chunks), functions)

            self.fractions.append(_grow(attempt, int))
            self.lines.append(((anchor.first, *anchor.others), (0, *direction)))

    def strip(self, letter: Polynomial) -> list[int]:
        powers: list[int] = []
        for fractions, line in zip(self.fractions, self.lines, strict=True):
            factor = _restricted(letter, self.prime, *line)
            if factor.degree() > 0:
                powers = fractions.strip([int(c / factor.leading_coefficient()) for c in factor.coeffs()])
        return powers

    def witnesses(self, functions: Sequence[int]) -> list[int]:
        """Those of the functions whose denominator has a factor that no earlier one has."""
        chosen = set()
        for fractions in self.fractions:
            covered = nmod_poly([1], self.prime)
            seen: set[tuple[int, ...]] = {(1,)}
            for f in functions:
                if (coefficients := tuple(fractions.denominator(f))) not in seen:
                    seen.add(coefficients)
                    factors = _squarefree(nmod_poly(list(coefficients), self.prime))
                    if (new := factors // factors.gcd(covered)).degree() > 0:
                        covered *= new
                        chosen.add(f)
        return sorted(chosen)


def _denominators(
    box: BlackBox,
    functions: Sequence[int],
    length: int,
    known: Sequence[Polynomial],
    ring: Any,
    random: Random,
) -> list[Polynomial]:
    """The product of the unknown factors of each function's denominator."""
    residues: list[dict[Any, int]] = [{} for _ in functions]
    modulus = 1
    for _ in range(MAX_PRIMES):
        anchor = random_point(random, box.others)
        lifted = []
        for old, image in zip(residues, _images(box, anchor, functions, length, known, random), strict=True):
            new = {monomial: int(c) for monomial, c in (image / image.leading_coefficient()).terms()}
            values = chinese_remainder(
                [old.get(m, 0) for m in new], modulus, list(new.values()), anchor.prime
            )
            old.update(zip(new, values, strict=True))
            # A fraction is accepted only with many bits to spare, since no later sample tests it.
            if all(denominator_of(value, modulus * anchor.prime, 24) for value in values) and (
                integers := lift(values, modulus * anchor.prime)
            ):
                lifted.append(ring.from_dict(dict(zip(new, integers[0], strict=True))))
        if len(lifted) == len(functions):
            return lifted
        modulus *= anchor.prime
    raise ExactError(f"a denominator needs more than {MAX_PRIMES} primes")


def _images(
    box: BlackBox,
    anchor: Point,
    functions: Sequence[int],
    length: int,
    known: Sequence[Polynomial],
    random: Random,
) -> list[Polynomial]:
    """Those products modulo the anchor's prime, each up to a constant."""
    prime, others = anchor.prime, box.others

    def unknown(
        fractions: Fractions | None, f: int, start: Sequence[int], direction: Sequence[int]
    ) -> Polynomial:
        if fractions is None:
            raise ExactError("a line through the anchor is degenerate; try another seed")
        factors = _squarefree(nmod_poly(fractions.denominator(f), prime))
        for letter in known:
            factors //= factors.gcd(_restricted(letter, prime, start, direction))
        return factors

    along = fit_along_first(box, anchor, functions)
    on_axis = [unknown(along, f, (0, *anchor.others), (1,) + (0,) * others) for f in range(len(functions))]
    ring = nmod_mpoly_ctx.get(("x", 1 + others), modulus=prime)
    if not others:
        return [ring.from_dict({(e,): int(c) for e, c in enumerate(p.coeffs())}) for p in on_axis]
    firsts = run_of(prime, anchor.first, max(p.degree() for p in on_axis) + 1)
    slopes = [[random.randrange(1, prime) for _ in range(length)] for _ in range(others - 1)]

    def on_line(node: tuple[int, ...]) -> list[list[Polynomial]]:
        """Each product at anchor + t × (1, slopes), rightly scaled, for each value of the first variable."""
        direction = [1, *(values[i] for values, i in zip(slopes, node, strict=True))]
        samples = box.sample(prime, _line(anchor, direction, range(length)), anchor.first, len(firsts))
        found = []
        for j, first in enumerate(firsts):
            fractions = Fractions.fit(prime, range(length), samples, [j * box.size + f for f in functions])
            line = [
                unknown(fractions, f, (first, *anchor.others), (0, *direction)) for f in range(len(functions))
            ]
            found.append([p * (scale(first) / p[0]) for p, scale in zip(line, on_axis, strict=True)])
        return found

    lines = {(0,) * (others - 1): on_line((0,) * (others - 1))}
    degree = max(p.degree() for p in next(iter(lines.values()))[0])
    nodes = simplex(others - 1, degree)
    lines.update((node, on_line(node)) for node in nodes[1:])
    exponents = [(j, *node) for j in range(len(firsts)) for node in nodes]
    grid = Grid(prime, [firsts, *slopes], exponents, [])
    shifted = [ring.gen(0), *(x - a for x, a in zip(ring.gens()[1:], anchor.others, strict=True))]
    images = []
    for f in range(len(functions)):
        terms = {}
        for k in range(degree + 1):  # the coefficient of t^k is the part of degree k in the shifted variables
            values = array("Q", [int(lines[e[1:]][e[0]][f][k]) for e in exponents]).tobytes()
            shape = [e for e in exponents if sum(e[1:]) <= k]
            for e, c in zip(shape, grid.fit(values, 0, (len(firsts) - 1, k), []), strict=True):
                terms[e[0], k - sum(e[1:]), *e[1:]] = c
        images.append(ring.from_dict(terms).compose(*shifted))
    return images
