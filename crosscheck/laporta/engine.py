"""Masters and reductions by ordered elimination of the momentum-space identities."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import comb
from random import Random
from typing import Any, NamedTuple

from crosscheck.laporta.identities import ibp_identities
from crosscheck.laporta.sectors import nonzero_sectors
from reduce.exact._kernel import Lattice
from reduce.exact.blackbox import Part, Recording, Row, Run
from reduce.exact.modular import ExactError, Point, random_point
from reduce.exact.recurrences import irreducible_sites, order_of, solve
from reduce.family import DIMENSION, Family, Indices

_MAX_MASTER_RANK = 6
_MAX_WIDE_EQUATIONS = 150_000


class _System(NamedTuple):
    """What every task needs. It travels as a plain tuple."""

    size: int
    names: tuple[str, ...]
    identities: list[list[tuple[Indices, int | None, str, str]]]
    sectors: list[int]
    point: tuple[Any, ...]
    """Where the candidates are looked for."""
    margin: int


class LaportaEngine:
    """Masters and reductions of the integrals within the sector `top` of a family.

    `margin` says how wide the seeds are that look for masters and for relations among them.
    """

    def __init__(self, family: Family, top: int, random: Random, run: Run, margin: int = 1) -> None:
        identities = [
            [
                (t.shift, t.index, str(t.coefficient.numerator), str(t.coefficient.denominator))
                for t in identity
            ]
            for identity in ibp_identities(family)
        ]
        self._sectors, self._run = nonzero_sectors(family, top, random), run
        self._point = tuple(random_point(random, len(family.invariants)))
        self._system = (
            family.size,
            (DIMENSION, *family.invariants),
            identities,
            self._sectors,
            self._point,
            margin,
        )
        self._irreducible: dict[int, list[Indices]] = {}

    @cached_property
    def candidates(self) -> list[Indices]:
        """The integrals that the identities of their own sector leave."""
        missing = [sector for sector in self._sectors if sector not in self._irreducible]
        batches = -(-len(missing) // 32)
        for found in self._run(
            "sectors", _candidates, [(self._system, missing[i::batches]) for i in range(batches)]
        ):
            self._irreducible.update(found)
        return sorted((n for sites in self._irreducible.values() for n in sites), key=order_of)

    @cached_property
    def _relations(self) -> tuple[list[Indices], list[int]]:
        """The candidates that identities of higher sectors leave too, and those sectors that remove one."""
        task = (self._system, self.candidates, self._sectors, dict(self._irreducible), self._point, False)
        ((sites, _, _, fruitful),) = self._run("relations", _reduce, [task])
        return sorted(sites, key=order_of), fruitful

    @property
    def masters(self) -> list[Indices]:
        return self._relations[0]

    def record(
        self, recording: Recording, integrals: Sequence[Indices], complete: bool = True
    ) -> tuple[list[Indices], list[Row]]:
        """Each integral as a row over the returned points: masters if `complete`, else candidates."""
        known, point = dict(sorted(self._irreducible.items())), tuple(recording.point)
        # The sectors that gave the relations are enough, unless the others' wider seeds helped.
        for insisted in (self._relations[1], self._sectors) if complete else ([],):
            task = (self._system, list(integrals), insisted, known, point, recording.tape.recording)
            ((sites, part, found, _),) = self._run("elimination", _reduce, [task])
            self._irreducible.update(found)
            if not complete or set(sites).issubset(self.masters):
                read = recording.attach(Part(*part))
                return sites, [read(i, 0) for i in range(len(integrals))]
        raise ExactError("the relations among the masters differ between two points; try another seed")


def _lattice(system: _System, recording: Recording) -> Lattice:
    size, names, identities, sectors, *_ = system
    values = {(top, bottom) for identity in identities for _, _, top, bottom in identity}
    handles = {value: recording.quotient(*value, names) for value in sorted(values)}
    templates = [
        [
            (shift, handles[top, bottom], int(index is None), int(index is not None), index or 0)
            for shift, index, top, bottom in identity
        ]
        for identity in identities
    ]
    lattice = Lattice(recording.tape, size, templates)
    lattice.restrict_to(sectors)
    return lattice


class _Irreducible(dict[int, list[Indices]]):
    """Each sector's candidates, found when first asked for."""

    def __init__(self, system: _System) -> None:
        self._margins = [(0, 1), *((m, m + more) for m in range(1, system.margin + 1) for more in (0, 1))]
        self._lattice = _lattice(system, Recording(Point(*system.point), record=False))

    def __missing__(self, sector: int) -> list[Indices]:
        sites = irreducible_sites(self._lattice, sector, 1, _MAX_MASTER_RANK, self._margins)
        if sites is None:
            raise ExactError(
                f"seeds up to rank {_MAX_MASTER_RANK} leave no finite set of masters in sector {sector}"
            )
        self[sector] = sites
        return sites


def _candidates(plain: tuple[Any, ...], sectors: Sequence[int]) -> dict[int, list[Indices]]:
    irreducible = _Irreducible(_System(*plain))
    return {sector: irreducible[sector] for sector in sectors}


def _reduce(
    plain: tuple[Any, ...],
    integrals: Sequence[Indices],
    insisted: Sequence[int],
    known: dict[int, list[Indices]],
    point: tuple[Any, ...],
    record: bool,
) -> tuple[Any, ...]:
    system = _System(*plain)
    recording, irreducible = Recording(Point(*point), record), _Irreducible(system)
    irreducible.update(known)
    lattice = _lattice(system, recording)
    for integral in integrals:
        lattice.want(integral)
    # Relations across sectors come from seeds of low degree; a large family can afford only the first.
    equations = (
        len(system.sectors) * len(system.identities) * comb(system.size + system.margin, system.margin)
    )
    for sector in insisted:
        lattice.insist(sector, system.margin if equations <= _MAX_WIDE_EQUATIONS else 1)
    sites, rows = solve(lattice, irreducible.__getitem__)
    return sites, recording.part(rows), dict(irreducible), sorted(lattice.fruitful)
