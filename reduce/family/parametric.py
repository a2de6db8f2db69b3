"""The polynomial U + F of a family, at a random point of its invariants modulo a prime.

With Σ_a x_a w_a D_a = k·A·k + 2 k·B + C, U = det A and F = B·adj(A)·B − U C.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product

from flint import nmod_mpoly_ctx

from reduce.family.linear import determinant
from reduce.family.model import Family


def parametric_terms(
    family: Family, prime: int, point: Mapping[str, int], weights: Sequence[int]
) -> list[tuple[int, tuple[int, ...], int]]:
    """The terms of U + F as (sector of the monomial, exponents, coefficient); `weights` are the w_a."""
    ring = nmod_mpoly_ctx.get(("x", family.size), modulus=prime)
    loops, half = range(family.loops), pow(2, -1, prime)
    external = range(family.loops, len(family.momenta))
    form = dict.fromkeys(family.pairs, ring.constant(0))
    constant = ring.constant(0)
    for x, weight, propagator in zip(ring.gens(), weights, family.propagators, strict=True):
        constant += x * (weight * propagator.constant.modulo(prime, point) % prime)
        for (i, j), coefficient in propagator.products.items():
            form[i, j] += x * (weight * coefficient.modulo(prime, point) * (1 if i == j else half) % prime)

    def minor(row: int = -1, column: int = -1) -> object:
        return determinant(
            [[form[min(i, j), max(i, j)] for j in loops if j != column] for i in loops if i != row]
        )

    gram = [[entry.modulo(prime, point) for entry in row] for row in family.gram]
    total = (1 - constant) * minor()
    for i, j in product(loops, loops):
        square = sum(
            (
                form[i, e] * form[j, f] * gram[e - family.loops][f - family.loops]
                for e, f in product(external, external)
            ),
            ring.constant(0),
        )
        total += (-1) ** (i + j) * square * minor(i, j)
    terms = [(tuple(map(int, monomial)), int(value)) for monomial, value in total.terms()]
    return [(sum(1 << a for a, e in enumerate(monomial) if e), monomial, value) for monomial, value in terms]
