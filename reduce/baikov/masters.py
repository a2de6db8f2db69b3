"""Candidates for masters, sector by sector: hep-ph/0307088, section 2.1.

P_S is P with the variables of the sector's lines set to zero, and y are the other variables. The sector has
no master if P_S = 0, or if ∫ dy P_S^z is scaleless. Otherwise each ∫ dy y^m P_S^z that the recurrences of
`fields` cannot reduce to lower powers m is a candidate: the integral with those numerators.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from reduce.baikov.fields import VectorFields
from reduce.baikov.polynomial import BaikovPolynomial
from reduce.exact.blackbox import Recording, Run
from reduce.exact.modular import ExactError, Point
from reduce.exact.recurrences import irreducible_integrals
from reduce.family import Indices

USUAL_DEGREE = 3
MAX_DEGREE = 8
_SECTORS_PER_TASK = 64


class SectorAnalysis(NamedTuple):
    """Why a sector has masters, or has none."""

    sector: int
    reason: Literal["vanishes", "scaleless", "reducible", "masters"]
    """P_S = 0; its integral is scaleless; every monomial reduces to zero; or some do not."""
    masters: tuple[Indices, ...] = ()
    degree: int = 0
    """The lowest degree of vector fields that gives this result."""


def with_cut(cut: int, size: int, uncut_indices: Sequence[int]) -> Indices:
    """All the indices, from those of the uncut variables and 1 on the cut."""
    uncut = iter(uncut_indices)
    return tuple(1 if cut >> a & 1 else next(uncut) for a in range(size))


def analyse_sector(basic: BaikovPolynomial, sector: int, point: Point) -> SectorAnalysis:
    """The candidates of one sector, found at a random point."""
    fields = VectorFields(basic, sector, Recording(point, record=False))
    if not len(fields.polynomial):
        return SectorAnalysis(sector, "vanishes")
    if fields.is_scaleless():
        return SectorAnalysis(sector, "scaleless", (), 1)
    earlier = None
    for degree in range(2, MAX_DEGREE + 1):
        fields.raise_to(degree)
        left = irreducible_integrals(fields.recurrences(), 0, 0, 2 * degree - 2, [(0, 0), (0, 1)])
        if left == []:
            return SectorAnalysis(sector, "reducible", (), degree)
        if left and degree >= USUAL_DEGREE:
            masters = tuple(with_cut(sector, basic.size, uncut_indices) for uncut_indices in left)
            return SectorAnalysis(sector, "masters", masters, degree - (left == earlier))
        earlier = left
    raise ExactError(
        f"vector fields up to degree {MAX_DEGREE} leave no finite set of masters in sector {sector}"
    )


def analyse_sectors(
    basic: BaikovPolynomial, sectors: Sequence[int], point: Point, run: Run
) -> list[SectorAnalysis]:
    """`analyse_sector` for each of the sectors."""
    batches = -(-len(sectors) // _SECTORS_PER_TASK)
    tasks = [(basic.as_data(), sectors[i::batches], tuple(point)) for i in range(batches)]
    return sorted(SectorAnalysis(*found) for batch in run("sectors", _analyse, tasks) for found in batch)


def _analyse(
    polynomial: tuple[Any, ...], sectors: Sequence[int], point: tuple[Any, ...]
) -> list[tuple[Any, ...]]:
    basic = BaikovPolynomial.from_data(polynomial)
    return [tuple(analyse_sector(basic, sector, Point(*point))) for sector in sectors]
