"""Zero sectors, by Lee's criterion (arXiv:1310.1145).

A sector is scaleless if Σ k_a x_a ∂_a G = G has a solution k for its G = U + F, that is, if the exponents of
the monomials of G lie in a plane that misses the origin.
"""

from __future__ import annotations

from random import Random

from flint import nmod_mat

from reduce.exact.modular import random_point
from reduce.family import Family, lines_of
from reduce.family.dependencies import circuits_of
from reduce.family.model import sectors_between
from reduce.family.parametric import parametric_terms


def nonzero_sectors(family: Family, top: int, random: Random) -> list[int]:
    """The sectors within `top` that contain the cut and are neither scaleless nor pinched, rising."""
    prime, _, values = random_point(random, len(family.invariants))
    terms = parametric_terms(
        family, prime, dict(zip(family.invariants, values, strict=True)), [1] * family.size
    )
    rows: dict[int, list[int]] = {}
    for support, exponents, _ in terms:
        rows.setdefault(support, []).extend((*exponents, 1))
    width = family.size + 1

    def has_scale(sector: int) -> bool:
        entries = [x for support, row in rows.items() if not support & ~sector for x in row]
        echelon, rank = nmod_mat(len(entries) // width, width, entries, prime).rref()
        return bool(rank) and not any(echelon[rank - 1, a] for a in range(family.size))

    sectors = sectors_between(family.cut_sector, top)
    zero: set[int] = set()
    for sector in reversed(sectors):
        if any(sector | 1 << a in zero for a in lines_of(top & ~sector)) or not has_scale(sector):
            zero.add(sector)
    pinched = [circuit.sector for circuit in circuits_of(family, top) if circuit.is_pinched]
    return [s for s in sectors if s not in zero and not any(p & s == p for p in pinched)]
