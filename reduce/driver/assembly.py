"""One method's engines for several families, with the symmetries among them, at the point of a recording."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from random import Random

from reduce.driver.engines import EngineMaker
from reduce.exact._kernel import SingularError, TooLargeError
from reduce.exact.blackbox import Recording, Row, Run
from reduce.exact.modular import ExactError
from reduce.exact.recurrences import order_of
from reduce.family import (
    DIMENSION,
    ONE,
    Coefficient,
    Combination,
    Family,
    InputError,
    Integral,
    UndecidedError,
    sector_of,
)
from reduce.family.dependencies import circuits_of
from reduce.symmetry import Symmetries

_MAX_SYMMETRY_DOTS = 4


@contextmanager
def exact_errors() -> Iterator[None]:
    """Turns what the arithmetic raises into the errors of ibpcheck."""
    try:
        yield
    except (ExactError, TooLargeError) as error:
        raise UndecidedError(str(error)) from error
    except SingularError as error:
        raise UndecidedError(f"{error}; try another seed") from error


def top_sectors(families: Sequence[Family], integrals: Iterable[Integral]) -> dict[str, int]:
    """For each family its true propagators, and any numerator that has a positive index in an integral."""
    tops = {family.name: family.top_sector for family in families}
    if len(tops) < len(families):
        raise InputError("two families have one name; rename one")
    sizes = {family.name: family.size for family in families}
    for integral in integrals:
        if sizes.get(integral.family) != len(integral.indices):
            raise InputError(
                f"{integral} is no integral of {', '.join(f'{n} ({k} indices)' for n, k in sizes.items())}"
            )
        tops[integral.family] |= sector_of(integral.indices)
    return tops


class Assembly:
    """Rows here run over `columns`, which grows as masters turn up."""

    def __init__(
        self,
        families: Sequence[Family],
        tops: dict[str, int],
        make_engine: EngineMaker,
        random: Random,
        run: Run,
        ignore_i0: bool = False,
    ) -> None:
        self.invariants = tuple(sorted({name for family in families for name in family.invariants}))
        self.families = {f.name: replace(f, invariants=self.invariants) for f in families}
        self.columns: dict[Integral, int] = {}
        self.run, self._ignore_i0 = run, ignore_i0
        self._engines = {name: make_engine(f, tops[name], random, run) for name, f in self.families.items()}
        self._seed = random.getrandbits(64)
        self._pinched = {
            name: [c.sector for c in circuits_of(family, tops[name]) if c.is_pinched]
            for name, family in self.families.items()
        }

    def order(self, integral: Integral) -> tuple[object, ...]:
        """A sort key that puts simpler integrals first, and among equals those of earlier families."""
        lines, *rest = order_of(integral.indices)
        return lines, list(self.families).index(integral.family), rest

    @cached_property
    def candidates(self) -> list[Integral]:
        """The integrals that each sector leaves on its own."""
        return [Integral(name, n) for name, engine in self._engines.items() for n in engine.candidates]

    @cached_property
    def masters(self) -> list[Integral]:
        """The masters under IBP alone, simplest first."""
        return sorted(
            (Integral(name, n) for name, engine in self._engines.items() for n in engine.masters),
            key=self.order,
        )

    def column(self, master: Integral) -> int:
        return self.columns.setdefault(master, len(self.columns))

    def handle(self, recording: Recording, value: Coefficient) -> int:
        if value is ONE:
            return 1
        return recording.quotient(str(value.numerator), str(value.denominator), (DIMENSION, *self.invariants))

    def require_defined(self, integral: Integral) -> None:
        """Raises InputError for an integral whose i0 contradict each other."""
        for lines in self._pinched[integral.family]:
            if lines & sector_of(integral.indices) == lines:
                raise InputError(
                    f"{integral} has no value: its dependent propagators pinch, as in 1/((x + i0)(-x + i0)); "
                    "check their signs of i0, and the cuts"
                )

    def reduce(
        self, recording: Recording, combinations: Sequence[Combination], complete: bool = True
    ) -> list[Row]:
        """Each combination under IBP alone. Unless `complete`, relations across sectors may be missing."""
        places: dict[Integral, int] = {}
        rows: list[Row] = []
        integrals = dict.fromkeys(integral for combination in combinations for integral in combination)
        for name, engine in self._engines.items():
            if own := [integral for integral in integrals if integral.family == name]:
                for integral in own if self._pinched[name] else ():
                    self.require_defined(integral)
                sites, reduced = engine.record(recording, [integral.indices for integral in own], complete)
                moved = [self.column(Integral(name, site)) for site in sites]
                places.update((integral, place) for place, integral in enumerate(own, len(rows)))
                rows += [[(moved[j], value) for j, value in row] for row in reduced]
        weights = [
            [(places[i], self.handle(recording, c)) for i, c in combination.items()]
            for combination in combinations
        ]
        return recording.tape.multiply_rows(weights, rows)

    @cached_property
    def _symmetries(self) -> tuple[Symmetries, dict[tuple[str, int], int]]:
        counts = Counter((name, sector_of(n)) for name, n in self.candidates)
        symmetries = Symmetries(
            list(self.families.values()), list(counts), Random(self._seed), self._ignore_i0
        )
        return symmetries, {sector: int(counts[sector] > 1) for sector in symmetries.sectors}

    def reduce_with_symmetries(
        self, recording: Recording, combinations: Sequence[Combination]
    ) -> tuple[list[Row], list[Row]]:
        """`reduce`, and rows that symmetries make zero.

        Symmetries equate integrals with dots. A sector gets more dots until those integrals span its masters.
        """
        symmetries, dots = self._symmetries
        owners = {self.column(m): (m.family, sector_of(m.indices)) for m in self.masters}
        counts, rows = Counter(owners.values()), None
        while True:
            relations = symmetries.relations(dots)
            probes = [
                (sector, {integral: ONE})
                for sector, most in dots.items()
                if counts[sector] > 1
                for integral in symmetries.dotted(sector, most)
            ]
            asked = [*relations, *(probe for _, probe in probes), *(combinations if rows is None else ())]
            reduced = self.reduce(recording, asked)
            rows = reduced[len(relations) + len(probes) :] if rows is None else rows
            blocks = [
                [(j, value) for j, value in row if owners.get(j) == sector]
                for (sector, _), row in zip(probes, reduced[len(relations) :], strict=False)
            ]
            ranks = Counter(owners[pivot] for pivot, _ in recording.tape.eliminate(blocks))
            short = [
                s for s, most in dots.items() if max(ranks[s], 1) < counts[s] and most < _MAX_SYMMETRY_DOTS
            ]
            if not short:
                return rows, reduced[: len(relations)]
            dots.update((sector, dots[sector] + 1) for sector in short)
