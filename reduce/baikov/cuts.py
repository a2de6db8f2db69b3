"""The work on one cut: residues, and their reduction at one level.

Each function here is a task: its arguments and its result are plain data.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import factorial, prod
from random import Random
from typing import Any

from reduce.baikov.fields import VectorFields
from reduce.baikov.masters import MAX_DEGREE
from reduce.baikov.polynomial import BaikovPolynomial
from reduce.baikov.residues import LEVEL, Residues
from reduce.exact import _kernel
from reduce.exact.blackbox import Recording, Row, run_here
from reduce.exact.engine import seeds_near_corner
from reduce.exact.matrices import RowSpace, substitution
from reduce.exact.modular import Point
from reduce.exact.recurrences import UnreducedError
from reduce.exact.solver import Solver, solve
from reduce.family import Indices, lines_of, sector_of
from reduce.family.model import sectors_between


class _Cut:
    """The recurrences on a cut, and the candidates above it by their uncut indices."""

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
        self.candidates = [self.uncut_indices(candidate) for candidate in candidates]
        top = sector_of(tuple(top >> a & 1 for a in self.fields.uncut))
        # A sector is zero unless it, or a subsector, has a candidate.
        self.sectors = sorted(
            {s for uncut in self.candidates for s in sectors_between(sector_of(uncut), top)}
        )

    def uncut_indices(self, indices: Indices) -> Indices:
        return tuple(indices[a] for a in self.fields.uncut)

    def solve(self, ask: Callable[[_kernel.Lattice], None]) -> list[Row]:
        """What `ask` requests, over the candidates. The degree of the fields rises until they suffice."""
        places = {indices: place for place, indices in enumerate(self.candidates)}
        masters = {sector: [n for n in places if sector_of(n) == sector] for sector in self.sectors}
        solver = Solver(
            len(self.fields.uncut), lambda s: s not in masters, run_here, masters=masters, lists_seeds=False
        )
        while True:
            self.fields.raise_to(self.degree)
            lattice = self.fields.lattice()
            ask(lattice)
            try:
                found, rows = solve(lattice, solver.plans(lattice, Random(lattice.prime)))
            except UnreducedError:
                if self.degree >= MAX_DEGREE:
                    raise
                self.degree += 1
            else:
                return [[(places[found[j]], value) for j, value in row] for row in rows]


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
            uncut = system.uncut_indices(n)
            for _, part in expansions[m]:
                lattice.want(uncut, part)
        for uncut in system.candidates if depth else ():
            lattice.want(uncut, system.fields.polynomial)

    rows = system.solve(ask)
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

    origins: list[int] = []

    def ask(lattice: _kernel.Lattice) -> None:
        origins.clear()
        for sector in filter(None, system.sectors if sectors is None else sectors):
            for seed in seeds_near_corner(sector, len(system.fields.uncut), 1):
                for number in range(len(system.fields)):
                    lattice.want_equations([(number, seed, 1)])
                    origins.append(sector)

    remainders, space = system.solve(ask), RowSpace(recording.tape)
    relations = [(sector, row) for sector, row in zip(origins, remainders, strict=True) if space.add(row)]
    rules = dict(recording.tape.eliminate([row for _, row in relations]))
    return recording.part(substitution(rules, len(candidates))), sorted({sector for sector, _ in relations})
