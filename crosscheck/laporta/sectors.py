"""Zero sectors, by Lee's criterion (arXiv:1310.1145).

A sector is scaleless if Σ k_a x_a ∂_a G = G has a solution k for its G = U + F, that is, if the exponents of
the monomials of G lie in a plane that misses the origin.
"""

from __future__ import annotations

from random import Random

from flint import nmod_mat

from reduce.exact.modular import random_point
from reduce.family import Family
from reduce.family.dependencies import is_pinched
from reduce.family.model import sectors_between
from reduce.family.parametric import parametric_terms


class ZeroSectors:
    """`sector in ZeroSectors(…)` says whether it lacks a cut line, is pinched, or is scaleless."""

    def __init__(self, family: Family, random: Random) -> None:
        self._family, self._size, self._cut = family, family.size, family.cut_sector
        self._prime, _, values = random_point(random, len(family.invariants))
        point = dict(zip(family.invariants, values, strict=True))
        self._rows: dict[int, list[int]] = {}
        for support, exponents, _ in parametric_terms(family, self._prime, point, [1] * family.size):
            self._rows.setdefault(support, []).extend((*exponents, 1))

    def __contains__(self, sector: int) -> bool:
        if sector & self._cut != self._cut or is_pinched(self._family, sector):
            return True
        entries = [x for support, row in self._rows.items() if not support & ~sector for x in row]
        width = self._size + 1
        echelon, rank = nmod_mat(len(entries) // width, width, entries, self._prime).rref()
        return not rank or any(echelon[rank - 1, a] for a in range(self._size))


def nonzero_sectors(family: Family, top: int, random: Random) -> list[int]:
    """The sectors within `top` that are not zero, rising."""
    zero = ZeroSectors(family, random)
    return [sector for sector in sectors_between(family.cut_sector, top) if sector not in zero]
