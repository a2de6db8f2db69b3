"""The irreducible factors that the functions of a black box share, and each function's powers of them.

Two slices through a random anchor give every function as a fraction in one variable: along the first
variable, and along a line in the others. Factors x − a/b are read off their roots. Any other factor of a
denominator is interpolated.
"""

from __future__ import annotations

from dataclasses import dataclass
from random import Random

from flint import fmpq_mpoly, fmpz_mpoly_ctx, nmod_poly

from reduce.exact.blackbox import BlackBox
from reduce.exact.denominators import choose_witnesses, unknown_factors
from reduce.exact.modular import ExactError, Point, denominator_of
from reduce.exact.slices import Line, Polynomial, fit_along, fit_along_first

_NUMERATORS_SEARCHED = 8


@dataclass(frozen=True)
class Structure:
    """Function f is Π letters[i]^powers[f][i] times a polynomial with degrees[f]."""

    letters: list[Polynomial]
    powers: list[tuple[int, ...]]
    degrees: list[tuple[int, int]]
    """In the first variable, and the total in the others."""


def find_structure(box: BlackBox, anchor: Point, random: Random) -> Structure:
    """The letters of all the box's functions, none of which may be zero."""
    ring, prime, functions = fmpz_mpoly_ctx.get(("x", 1 + box.others), "lex"), anchor.prime, range(box.size)
    slices = [(Line.along_first(anchor), fit_along_first(box, anchor, functions))]
    if box.others:
        direction = (0, *(random.randrange(1, prime) for _ in anchor.others))
        line = Line(prime, (anchor.first, *anchor.others), direction)
        slices.append((line, fit_along(box, line, functions)))
    sizes = [list(map(sum, fractions.degrees())) for _, fractions in slices]
    simplest = sorted(functions, key=lambda f: (sizes[-1][f], sizes[0][f]))
    letters: list[Polynomial] = []
    powers: list[list[int]] = []

    def add(letter: Polynomial) -> None:
        found: list[int] = []
        for line, fractions in slices if letter not in letters else ():
            if (factor := line.restrict(letter)).degree() > 0:
                found = fractions.strip([int(c / factor.leading_coefficient()) for c in factor.coeffs()])
        if any(found):
            letters.append(letter)
            powers.append(found)

    for variable in ring.gens()[1:]:
        add(variable)
    along, largest = slices[0][1], sorted(functions, key=sizes[0].__getitem__, reverse=True)
    seen: set[tuple[int, ...]] = {(1,)}
    for part, searched in ((along.denominator, largest), (along.numerator, largest[:_NUMERATORS_SEARCHED])):
        for coefficients in map(tuple, map(part, searched)):
            for root, _ in nmod_poly(list(coefficients), prime).roots() if coefficients not in seen else ():
                if a := denominator_of(int(root), prime, 30):
                    add(a * ring.gen(0) - (int(root) * a + prime // 2) % prime + prime // 2)
            seen.add(coefficients)
    if witnesses := sorted(
        {f for _, fractions in slices for f in choose_witnesses(fractions, prime, simplest)}
    ):
        length = max(sizes[-1][f] for f in witnesses) + 2
        for product in unknown_factors(box, witnesses, length, list(letters), ring, random):
            # Over the integers, python-flint 0.9 overflows when it sorts factors with large coefficients.
            for factor, _ in fmpq_mpoly(product).factor()[1]:
                add(ring.from_dict({monomial: c.numerator for monomial, c in factor.terms()}))
        if any(bottom for _, fractions in slices for _, bottom in fractions.degrees()):
            raise ExactError("a denominator could not be reconstructed; try another seed")
    first, *rest = ([top for top, _ in fractions.degrees()] for _, fractions in slices)
    degrees = list(zip(first, rest[0] if rest else [0] * box.size, strict=True))
    return Structure(letters, list(zip(*powers, strict=True)) or [()] * box.size, degrees)
