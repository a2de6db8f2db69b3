"""Test relations among integrals with an exact engine, at random points modulo random primes.

A relation is reduced and must leave nothing. That needs no reconstruction and works in any basis. No scale is
set to 1, and no point or prime is one that a reduction has seen.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from random import Random
from typing import Any

from flint import nmod_mat, nmod_poly

from crosscheck.methods import engine_of
from crosscheck.options import Options
from crosscheck.runtime.limits import enforce
from crosscheck.verdicts import Check, Status
from reduce.driver.assembly import Assembly, exact_errors, top_sectors
from reduce.exact.blackbox import Recording, Row
from reduce.exact.matrices import substitution
from reduce.exact.modular import Point, random_point
from reduce.exact.slices import fit_along_first
from reduce.family import DIMENSION, ONE, Combination, Family, Integral, NotApplicableError, UndecidedError

POINTS = 2

Vector = dict[int, int]


class _Sample:
    """What is known at one point. Vectors run over the columns of the assembly; None marks a pole in d."""

    def __init__(self, assembly: Assembly, point: Point, options: Options) -> None:
        self.assembly, self.point, self.options, self.prime = assembly, point, options, point.prime
        d = options.dimension
        first = point.first if d is None else d.numerator * pow(d.denominator, -1, point.prime) % point.prime
        self.values = dict(zip((DIMENSION, *assembly.invariants), (first, *point.others), strict=True))
        self.reduced: dict[Integral, Vector | None] = {}
        self._rules: dict[bool, dict[int, Vector | None]] = {}

    def _compute(self, rows_of: Callable[[Recording], list[Row]]) -> list[Vector | None]:
        # The recurrences can degenerate at a fixed d, so they are solved for any d and evaluated there.
        recording = Recording(self.point, self.options.dimension is not None)
        rows = rows_of(recording)
        if self.options.dimension is None:
            return [{j: recording.tape.value(handle) for j, handle in row} for row in rows]
        handles = list({handle: None for row in rows for _, handle in row})
        values: dict[int, int] = {}
        if handles:
            fractions = fit_along_first(
                recording.box(handles, self.assembly.run), self.point, range(len(handles))
            )
            for f, handle in enumerate(handles):
                top, bottom = (
                    nmod_poly(part(f), self.prime)(self.values[DIMENSION])
                    for part in (fractions.numerator, fractions.denominator)
                )
                if bottom:
                    values[handle] = int(top / bottom)
        return [{j: values[h] for j, h in row} if all(h in values for _, h in row) else None for row in rows]

    def prepare(self, integrals: Iterable[Integral]) -> None:
        if new := [integral for integral in dict.fromkeys(integrals) if integral not in self.reduced]:
            found = self._compute(
                lambda recording: self.assembly.reduce(recording, [{i: ONE} for i in new], False)
            )
            self.reduced.update(zip(new, found, strict=True))

    def rules(self, symmetries: bool) -> dict[int, Vector | None]:
        """Each candidate in terms of the masters that are left with, or without, symmetries."""
        if symmetries not in self._rules:
            candidates = self.assembly.candidates
            columns, asked = list(map(self.assembly.column, candidates)), [{c: ONE} for c in candidates]

            def rows_of(recording: Recording) -> list[Row]:
                if not symmetries:
                    return self.assembly.reduce(recording, asked)
                rows, zeros = self.assembly.reduce_with_symmetries(recording, asked)
                rules = dict(recording.tape.eliminate(zeros))
                return recording.tape.multiply_rows(rows, substitution(rules, len(self.assembly.columns)))

            self._rules[symmetries] = dict(zip(columns, self._compute(rows_of), strict=True))
        return self._rules[symmetries]

    def total(self, terms: Iterable[tuple[int, Vector | None]]) -> Vector:
        """Σ factor × vector. Raises ZeroDivisionError at a pole."""
        total: Vector = {}
        for factor, vector in terms:
            if vector is None:
                raise ZeroDivisionError
            for j, value in vector.items():
                total[j] = total.get(j, 0) + factor * value
        return {j: rest for j, value in total.items() if (rest := value % self.prime)}

    def rest(self, relation: Combination) -> Vector:
        return self.total(
            (1 if c is ONE else c.modulo(self.prime, self.values), self.reduced[i])
            for i, c in relation.items()
        )

    def further(self, rest: Vector, symmetries: bool) -> Vector:
        return self.total((value, self.rules(symmetries)[j]) for j, value in rest.items())


class Verifier:
    """Checks by the method laporta or baikov. It remembers the integrals that it has reduced."""

    def __init__(
        self, families: Sequence[Family], method: str, options: Options, *, ignore_i0: bool = False
    ) -> None:
        self._families, self._method, self._options, self._ignore_i0 = families, method, options, ignore_i0
        self._tops: dict[str, int] = {}
        self._samples: list[_Sample] = []
        self._margin = 1
        self._stable_tops: dict[str, int] = {}

    def _run(self, stage: str, function: Callable[..., Any], tasks: Sequence[tuple[Any, ...]]) -> list[Any]:
        return self._options.run(f"check by {self._method}: {stage}", function, tasks)

    def _assembly(self, tops: dict[str, int], margin: int) -> tuple[Assembly, Random]:
        random = Random(f"check {self._method} {self._options.seed}")
        return Assembly(
            self._families, tops, engine_of(self._method, margin), random, self._run, self._ignore_i0
        ), random

    def _prepare(self, integrals: Sequence[Integral]) -> None:
        tops = {
            name: top | self._tops.get(name, 0)
            for name, top in top_sectors(self._families, integrals).items()
        }
        if tops != self._tops or not self._samples:
            assembly, random = self._assembly(tops, self._margin)
            points = [random_point(random, len(assembly.invariants)) for _ in range(POINTS)]
            self._tops, self._samples = tops, [_Sample(assembly, point, self._options) for point in points]
        for sample in self._samples:
            sample.prepare(integrals)

    def _widened(self) -> bool:
        """A rest may only mean too few seeds. Widens them, and says whether that changed the masters."""
        if self._method != "laporta" or self._stable_tops == self._tops:
            return False
        if self._assembly(self._tops, self._margin + 1)[0].masters == self._samples[0].assembly.masters:
            self._stable_tops = self._tops
            return False
        self._margin, self._samples = self._margin + 1, []
        return True

    def check(self, relations: Sequence[Combination]) -> list[Check]:
        """For each relation, whether it is zero."""
        try:
            with exact_errors():
                while True:
                    self._prepare([integral for relation in relations for integral in relation])
                    checks = list(map(self._judge, relations))
                    if all(check.status is not Status.MISMATCH for check in checks) or not self._widened():
                        return checks
        except UndecidedError as error:
            status = Status.SKIPPED if isinstance(error, NotApplicableError) else Status.INCONCLUSIVE
            return [Check(status, str(error))] * len(relations)

    def _judge(self, relation: Combination) -> Check:
        enforce()
        samples = self._samples
        names = {name for c in relation.values() if c is not ONE for name in c.numerator.context().names()}
        for name in sorted(names - samples[0].values.keys()):
            if any(name in c.names for c in relation.values()):
                return Check(Status.INCONCLUSIVE, f"{name} is no invariant of the family")
        try:
            rests = [sample.rest(relation) for sample in samples]
            if any(rests):
                rests = [sample.further(rest, False) for sample, rest in zip(samples, rests, strict=True)]
            if needs_symmetries := any(rests) and self._options.symmetries:
                rests = [sample.further(rest, True) for sample, rest in zip(samples, rests, strict=True)]
        except ZeroDivisionError:
            place = "a sample point" if self._options.dimension is None else f"d = {self._options.dimension}"
            return Check(Status.INCONCLUSIVE, f"a coefficient has a pole at {place}")
        evidence: dict[str, Any] = {
            "primes": [s.prime for s in samples],
            "points": [s.values for s in samples],
        }
        if not any(rests):
            means = "IBP and symmetries" if needs_symmetries else "IBP"
            evidence["symmetries"] = needs_symmetries
            return Check(Status.AGREE, f"reduces to zero by {means} at {POINTS} random points", evidence)
        if not all(rests):
            return Check(
                Status.INCONCLUSIVE,
                "leaves a rest at one point but not at another; try another seed",
                evidence,
            )
        masters = list(samples[0].assembly.columns)
        evidence["rest"] = rest = [str(masters[j]) for j in sorted(rests[0])]
        more = f" and {len(rest) - 3} more" * (len(rest) > 3)
        return Check(Status.MISMATCH, f"leaves a rest in {', '.join(rest[:3])}{more}", evidence)

    def dependent(self, integrals: Sequence[Integral]) -> list[list[Integral]]:
        """For each integral that earlier ones determine: those, and then itself. Raises UndecidedError."""
        integrals = list(dict.fromkeys(integrals))
        with exact_errors():
            self._prepare(integrals)
            sample = self._samples[0]
            try:
                vectors = [sample.further(sample.rest({i: ONE}), self._options.symmetries) for i in integrals]
            except ZeroDivisionError:
                raise UndecidedError(f"a coefficient has a pole at d = {self._options.dimension}") from None
        columns = sorted({j for vector in vectors for j in vector})
        entries = [vector.get(j, 0) for j in columns for vector in vectors]
        echelon, rank = nmod_mat(len(columns), len(vectors), entries, sample.prime).rref()
        rows = echelon.tolist()[:rank]
        pivots = [next(k for k, x in enumerate(row) if x) for row in rows]
        return [
            [*(integrals[pivot] for pivot, row in zip(pivots, rows, strict=True) if row[k]), integral]
            for k, integral in enumerate(integrals)
            if k not in pivots
        ]
