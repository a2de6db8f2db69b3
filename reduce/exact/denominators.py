"""Unknown factors of denominators, in all the variables, from lines through one anchor.

A few simple functions, the witnesses, have all the factors. On every line the factors fall into groups by
which witnesses have them. Each group is scaled to its value at the anchor, and interpolated across lines.
"""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from random import Random
from typing import Any

from flint import nmod_mpoly_ctx, nmod_poly

from reduce.exact._kernel import Fractions, Grid
from reduce.exact.blackbox import BlackBox, run_of
from reduce.exact.modular import (
    MAX_PRIMES,
    ExactError,
    Point,
    chinese_remainder,
    denominator_of,
    lift,
    random_point,
    simplex,
)
from reduce.exact.slices import Line, Polynomial, fit_along_first

Group = tuple[int, ...]


def _refine(
    groups: dict[Group, Polynomial], function: int, denominator: Polynomial
) -> dict[Group, Polynomial]:
    """The coprime groups of factors after one more witness."""
    rest = denominator // denominator.gcd(denominator.derivative())
    refined: dict[Group, Polynomial] = {}
    for group, factors in groups.items():
        common = factors.gcd(rest)
        rest //= common
        refined |= {group: factors // common, (*group, function): common}
    refined[function,] = rest
    return {group: factors for group, factors in refined.items() if factors.degree() > 0}


def choose_witnesses(fractions: Fractions, prime: int, functions: Sequence[int]) -> list[int]:
    """Those of the functions whose denominator has a new factor, or tells two earlier ones apart."""
    groups: dict[Group, Polynomial] = {}
    chosen = []
    simplest = {tuple(fractions.denominator(f)): f for f in reversed(functions)}
    for f in filter(set(simplest.values()).__contains__, functions):
        if len(refined := _refine(groups, f, nmod_poly(fractions.denominator(f), prime))) > len(groups):
            groups = refined
            chosen.append(f)
    return chosen


def unknown_factors(
    box: BlackBox,
    witnesses: Sequence[int],
    length: int,
    known: Sequence[Polynomial],
    ring: Any,
    random: Random,
) -> list[Polynomial]:
    """The product of each group over the integers. `length` samples determine a witness on a line."""
    residues: dict[Group, dict[Any, int]] = {}
    modulus = 1
    for _ in range(MAX_PRIMES):
        anchor = random_point(random, box.others)
        prime, lifted = anchor.prime, []
        for group, image in _images(box, anchor, witnesses, length, known, random).items():
            old = residues.get(group, {})
            new = {monomial: int(c) for monomial, c in (image / image.leading_coefficient()).terms()}
            values = chinese_remainder([old.get(m, 0) for m in new], modulus, list(new.values()), prime)
            residues[group] = dict(zip(new, values, strict=True))
            # A fraction is accepted only with many bits to spare, since a wrong one would end the run.
            is_sure = all(denominator_of(value, modulus * prime, 24) for value in values)
            if is_sure and (integers := lift(values, modulus * prime)):
                lifted.append(ring.from_dict(dict(zip(new, integers[0], strict=True))))
        if len(lifted) == len(residues):
            return lifted
        modulus *= prime
    raise ExactError(f"a denominator needs more than {MAX_PRIMES} primes")


def _images(
    box: BlackBox,
    anchor: Point,
    witnesses: Sequence[int],
    length: int,
    known: Sequence[Polynomial],
    random: Random,
) -> dict[Group, Polynomial]:
    """The groups' products modulo the anchor's prime, each up to a constant."""
    prime, others = anchor.prime, box.others
    one = nmod_poly([1], prime)

    def grouped(fractions: Fractions | None, line: Line) -> dict[Group, Polynomial]:
        if fractions is None:
            raise ExactError("a line through the anchor is degenerate; try another seed")
        groups: dict[Group, Polynomial] = {}
        for f in range(len(witnesses)):
            groups = _refine(groups, f, nmod_poly(fractions.denominator(f), prime))
        for letter in map(line.restrict, known):
            groups = {group: factors // factors.gcd(letter) for group, factors in groups.items()}
        return {group: factors for group, factors in groups.items() if factors.degree() > 0}

    on_axis = grouped(fit_along_first(box, anchor, witnesses), Line.along_first(anchor))
    ring = nmod_mpoly_ctx.get(("x", 1 + others), modulus=prime)
    if not others:
        return {
            g: ring.from_dict({(e,): int(c) for e, c in enumerate(p.coeffs())}) for g, p in on_axis.items()
        }
    firsts = run_of(prime, anchor.first, max((p.degree() for p in on_axis.values()), default=0) + 1)
    slopes = [[random.randrange(1, prime) for _ in range(length)] for _ in range(others - 1)]

    def on_lines(nodes: Sequence[tuple[int, ...]]) -> list[list[dict[Group, Polynomial]]]:
        """For each node and each value of the first variable, the groups at anchor + t × (1, slopes)."""
        directions = [(0, 1, *(values[i] for values, i in zip(slopes, node, strict=True))) for node in nodes]
        lines = [[Line(prime, (x, *anchor.others), direction) for x in firsts] for direction in directions]
        points = [point for own in lines for point in own[0].points(range(length))]
        samples = box.sample(prime, points, anchor.first, len(firsts)) if nodes else b""
        found, size = [], 8 * box.size * len(firsts) * length
        for i, own in enumerate(lines):
            block, scaled = samples[i * size : (i + 1) * size], []
            for j, line in enumerate(own):
                columns = [j * box.size + f for f in witnesses]
                groups = dict.fromkeys(on_axis, one) | grouped(
                    Fractions.fit(prime, range(length), block, columns), line
                )
                scaled.append({g: p * (on_axis.get(g, one)(firsts[j]) / p[0]) for g, p in groups.items()})
            found.append(scaled)
        return found

    (first_line,) = on_lines([(0,) * (others - 1)])
    nodes = simplex(others - 1, max(p.degree() for p in first_line[0].values()))
    lines = dict(zip(nodes, [first_line, *on_lines(nodes[1:])], strict=True))
    exponents = [(j, *node) for j in range(len(firsts)) for node in nodes]
    grid = Grid(prime, [firsts, *slopes], exponents, [])
    shifted = [ring.gen(0), *(x - a for x, a in zip(ring.gens()[1:], anchor.others, strict=True))]
    images = {}
    for group, example in first_line[0].items():
        terms = {}
        for k in range(example.degree() + 1):  # t^k carries the part of degree k in the shifted variables
            values = array("Q", [int(lines[e[1:]][e[0]][group][k]) for e in exponents]).tobytes()
            shape = [e for e in exponents if sum(e[1:]) <= k]
            for e, c in zip(shape, grid.fit(values, 0, (len(firsts) - 1, k), []), strict=True):
                terms[e[0], k - sum(e[1:]), *e[1:]] = c
        images[group] = ring.from_dict(terms).compose(*shifted)
    return images
