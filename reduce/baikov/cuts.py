"""The work on one cut: residues, and their reduction at one level.

Each function here is a task: its arguments and its result are plain data.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import factorial, prod
from typing import Any

from reduce.baikov.fields import VectorFields
from reduce.baikov.masters import MAX_DEGREE
from reduce.baikov.polynomial import BaikovPolynomial
from reduce.baikov.residues import LEVEL, Residues
from reduce.exact import _kernel
from reduce.exact.blackbox import Recording, Row
from reduce.exact.modular import Point
from reduce.exact.recurrences import UnreducedError, solve
from reduce.family import Indices, lines_of, sector_of
from reduce.family.model import sectors_between


class _Cut:
    """The recurrences on a cut, and the candidates above it as points of their lattice."""

    def __init__(
        self,
        basic: BaikovPolynomial,
        cut: int,
        top: int,
        degree: int,
        candidates: Sequence[Indices],
        recording: Recording,
    ) -> None:
        self.fields = VectorFields(basic, cut, recording)
        self.degree = degree
        self.sites = [self.site(candidate) for candidate in candidates]
        top = sector_of(tuple(top >> a & 1 for a in self.fields.uncut))
        # A sector is zero unless it, or a subsector, has a candidate.
        self.sectors = sorted({s for site in self.sites for s in sectors_between(sector_of(site), top)})

    def site(self, indices: Indices) -> Indices:
        return tuple(indices[a] for a in self.fields.uncut)

    def solve(self, ask: Callable[[_kernel.Lattice], None]) -> tuple[list[Row], set[int]]:
        """What `ask` wants in terms of the candidates, and the sectors whose relations gave something new."""
        places = {site: place for place, site in enumerate(self.sites)}
        while True:
            self.fields.raise_to(self.degree)
            lattice = self.fields.lattice()
            lattice.restrict_to(self.sectors)
            ask(lattice)
            try:
                sites, rows = solve(lattice, lambda _: places)
            except UnreducedError:
                if self.degree >= MAX_DEGREE:
                    raise
                self.degree += 1
            else:
                columns = [places[site] for site in sites]
                return [[(columns[j], value) for j, value in row] for row in rows], lattice.fruitful


def reduce_on_cut(
    plain: tuple[str, int, int, int],
    cut: int,
    top: int,
    degree: int,
    candidates: Sequence[Indices],
    integrals: Sequence[Indices],
    point: tuple[Any, ...],
) -> tuple[tuple[Any, ...], list[list[int]]]:
    """A part with a row for each level of each integral, then for P_S × each candidate; and those levels.

    The row of level k is N_k/m! (see `residues`) over the candidates above the cut, at the level w = z.
    """
    basic, recording = BaikovPolynomial.from_plain(plain), Recording(Point(*point))
    system = _Cut(basic, cut, top, degree, candidates, recording)
    residues, lines = Residues(basic.polynomial, cut), lines_of(cut)
    orders = [tuple(n[a] - 1 for a in lines) for n in integrals]
    expansions = {
        m: [(k, part) for k, part in enumerate(system.fields.read(residues[m], LEVEL)) if len(part)]
        for m in sorted(set(orders))
    }
    del residues
    depth = max((k for parts in expansions.values() for k, _ in parts), default=0)

    def ask(lattice: _kernel.Lattice) -> None:
        for n, m in zip(integrals, orders, strict=True):
            site = system.site(n)
            for _, part in expansions[m]:
                lattice.want(site, part)
        for site in system.sites if depth else ():
            lattice.want(site, system.fields.polynomial)

    rows = system.solve(ask)[0]
    scales = {m: recording.fraction(1, prod(map(factorial, m))) for m in expansions}
    factors = [scales[m] for m in orders for _ in expansions[m]]
    factors += [1] * (len(rows) - len(factors))
    rows = recording.tape.multiply_rows([[entry] for entry in enumerate(factors)], rows)
    return recording.part(rows, depth), [[k for k, _ in expansions[m]] for m in orders]


def relations_on_cut(
    plain: tuple[str, int, int, int],
    cut: int,
    top: int,
    degree: int,
    candidates: Sequence[Indices],
    sectors: Sequence[int] | None,
    point: tuple[Any, ...],
    record: bool,
) -> tuple[tuple[Any, ...], list[int]]:
    """A part with each candidate above the cut over the independent ones; the sectors that relate them.

    Such a relation comes from a sector above all its members. Only `sectors` are tried, if given.
    """
    recording = Recording(Point(*point), record)
    system = _Cut(BaikovPolynomial.from_plain(plain), cut, top, degree, candidates, recording)

    def ask(lattice: _kernel.Lattice) -> None:
        for site in system.sites:
            lattice.want(site)
        for sector in system.sectors if sectors is None else sectors:
            if sector:
                lattice.insist(sector, 1)

    rows, fruitful = system.solve(ask)
    return recording.part(rows), sorted(fruitful)
