"""Which monomials in the invariants the polynomials of a black box have.

First, for some subsets of the invariants, the degrees that occur in each subset: one short line for each.
With up to two invariants, nearly all monomials with such degrees do occur. Each further invariant is then
added by Zippel's method: the monomials found so far, times the powers that the degrees allow, are the
candidates, and one sample for each candidate shows which of them occur. All of this is done at a single value
of d.
"""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from reduce.exact import _kernel
from reduce.exact._kernel import Interpolation, Subsets
from reduce.exact.blackbox import BlackBox, run_in_chunks
from reduce.exact.modular import Point
from reduce.exact.replay import STEP, Points, packed

_UNSIFTED = 2
"""So many invariants are taken as dense within their degrees."""


class Monomials(NamedTuple):
    """One polynomial's monomials, as the kernel packs them."""

    packed: bytes
    known: bytes
    """Their coefficients one sample before the anchor's d, if the search has found these; else empty."""


def count_of(monomials: bytes, invariants: int) -> int:
    """The number of packed monomials."""
    return len(monomials) // (2 * (invariants + 1))


def geometric_points(start: Point, ratios: Sequence[int], count: int) -> Points:
    """`count` points at the d of `start`. Its first invariants become the powers 1, 2, … of the ratios."""
    fixed = start.others[len(ratios) :]
    first = (start.first, *[1] * len(ratios), *fixed)
    return _kernel.geometric_points(start.prime, first, (1, *ratios, *[1] * len(fixed)), count), len(first)


def find_monomials(box: BlackBox, degrees: Sequence[int], anchor: Point, random: Random) -> list[Monomials]:
    """The monomials of polynomials with these total degrees. The anchor's invariants serve as the ratios."""
    size, prime = box.others, anchor.prime
    start = Point(
        prime, (anchor.first - STEP) % prime, tuple(random.randrange(2, prime) for _ in range(size))
    )
    members = _subsets(size)
    if size > 1:
        occurring = _degrees_in_subsets(box, members, degrees, start, random.randrange(2, prime))
    else:
        occurring = [b"\1" * (degree + 1) for degree in degrees]
    subsets, found = Subsets(members), [Monomials(bytes(2 * (size + 1)), b"")] * box.size
    for k in range(size):
        candidates = [subsets.extend(m.packed, size, k, own) for m, own in zip(found, occurring, strict=True)]
        if k < _UNSIFTED:
            found = [Monomials(each, b"") for each in candidates]
            continue
        lengths = [count_of(each, size) for each in candidates]
        points = geometric_points(start, anchor.others[: k + 1], max(lengths))
        columns = box.at_points(prime, points, lengths, [1] * box.size, f"for invariant {k + 1} of {size}")
        items, costs = list(zip(candidates, columns, strict=True)), [3000 + n * min(n, 600) for n in lengths]
        sifted = run_in_chunks(box.run, "monomials", _sift, (prime, anchor.others), items, costs)
        found = [Monomials(*pair) for pair in sifted]
    return found


def _subsets(size: int) -> list[tuple[int, ...]]:
    """For each invariant: it alone, with each earlier one, with all earlier ones, and with all but one."""
    subsets = set()
    for k in range(size):
        subsets |= {(k,), tuple(range(k + 1))}
        subsets |= {(i, k) for i in range(k)} | {(*range(i), *range(i + 1, k + 1)) for i in range(k)}
    return sorted(subsets)


def _degrees_in_subsets(
    box: BlackBox, members: Sequence[Sequence[int]], degrees: Sequence[int], start: Point, ratio: int
) -> list[bytes]:
    prime, first, others = start
    points = [
        (first, *(x * scale % prime if i in subset else x for i, x in enumerate(others)))
        for scale in (pow(ratio, j + 1, prime) for j in range(max(degrees) + 1))
        for subset in members
    ]
    lengths = [(degree + 1) * len(members) for degree in degrees]
    columns = box.at_points(prime, packed(prime, points), lengths, [1] * box.size, "for the degrees")
    subsets = Subsets(members)
    return [subsets.degrees(prime, ratio, column) for column in columns]


def _sift(
    prime: int, ratios: Sequence[int], items: Sequence[tuple[bytes, bytes]]
) -> list[tuple[bytes, bytes]]:
    interpolation = Interpolation(prime, ratios, 0, STEP)
    return [interpolation.sift(candidates, column) for candidates, column in items]
