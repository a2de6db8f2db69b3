"""Reduce integrals to masters, with exact coefficients.

One scale of each dimension is set to 1. An engine is recorded once, together with the change to the preferred
basis and the symmetries; the coefficients are reconstructed from replays, and the scales restored.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from random import Random

from reduce.driver.assembly import Assembly
from reduce.driver.engines import EngineMaker
from reduce.driver.options import Options
from reduce.driver.relations import Masters, Relations
from reduce.driver.restoration import Restorer
from reduce.exact.blackbox import Recording, Row
from reduce.exact.matrices import substitution
from reduce.exact.modular import random_point
from reduce.exact.reconstruction import reconstruct
from reduce.family import (
    DIMENSION,
    ONE,
    Coefficient,
    Combination,
    Family,
    InputError,
    Integral,
    combination_text,
    fix_invariants,
)
from reduce.family.scaling import scales_of
from reduce.results import Basis, Master

Results = Mapping[Integral, Mapping[Integral, Coefficient]]


def at_dimension(result: Combination, target: Combination, dimension: Fraction | None) -> Combination:
    """The result of `target` at a fixed d, if there is one."""
    if dimension is None:
        return result
    try:
        return {m: value for m, c in result.items() if (value := c.substitute({DIMENSION: dimension}))}
    except ZeroDivisionError:
        raise InputError(
            f"a coefficient of {combination_text(target)} has a pole at d = {dimension}; "
            "choose another d or leave it free"
        ) from None


class Reducer:
    def __init__(
        self,
        families: Sequence[Family],
        integrals: Sequence[Integral],
        method: str,
        make_engine: EngineMaker,
        options: Options,
    ):
        self.integrals, self.method, self.options = integrals, method, options
        self.preferred = {Integral(f.name, n): label for f in families for n, label in f.masters.items()}
        self.random = Random(f"reduce {method} {options.seed}")
        self.scales = scales_of(families)
        units = [
            fix_invariants(f, {s.name: 1 for s in self.scales if s.name in f.invariants}) for f in families
        ]
        self.assembly = Assembly(units, make_engine, self.random, options.run)
        self.assembly.admit([*integrals, *self.preferred])
        self.relations = Relations(self.assembly, self.random)
        self.recording = Recording(random_point(self.random, len(self.assembly.invariants)))
        self.names: list[Integral] = []
        """The final columns: the preferred masters, then the engine's own. The highest is eliminated
        first."""

    def whole_basis(self) -> Basis:
        """All masters of the families, whatever the integrals are."""
        for name, top in self.assembly.tops.items():
            self.assembly.include(name, [top])
        return self._reduce([])[0]

    def reduce(self) -> tuple[Basis, Results]:
        """The masters that the integrals lead to, and each integral in terms of them."""
        return self._reduce(self.integrals)

    def _masters(self) -> Masters:
        if self.preferred or not self.options.symmetries:
            found = self.relations.masters(self.recording, symmetries=False)
            if not self.options.symmetries or len(found.integrals) <= len(
                self.preferred
            ):  # none may be merged
                return found
        return self.relations.masters(self.recording, symmetries=True)

    def _reduce(self, integrals: Sequence[Integral]) -> tuple[Basis, Results]:
        tape, count = self.recording.tape, len(self.preferred)
        rows = self.assembly.reduce(self.recording, [{i: ONE} for i in (*self.preferred, *integrals)])
        found = self._masters()
        self.names = [*self.preferred, *found.integrals]
        size = len(self.names)
        moved = [[(place, 1)] for place in range(count, size)]
        renumbering = tape.multiply_rows(found.of_columns, moved)
        definitions = tape.multiply_rows(rows[:count], renumbering)
        change = dict(tape.eliminate([[(j, tape.constant(-1)), *row] for j, row in enumerate(definitions)]))
        if dependent := [j for j in change if j < count]:
            self.refuse(dependent[0], change[dependent[0]])
        to_preferred = tape.multiply_rows(renumbering, substitution(change, size))
        # Masters that the user lists stay apart, even where a symmetry equates them.
        equalities = tape.eliminate(
            tape.multiply_rows(tape.multiply_rows(found.equalities, moved), substitution(change, size))
        )
        merges = {j: row for j, row in sorted(equalities) if j >= count}
        rows = tape.multiply_rows(rows[count:], tape.multiply_rows(to_preferred, substitution(merges, size)))
        merged = [self.names[j] for j in merges]
        results = self.exact([*integrals, *merged], [*rows, *merges.values()])
        kept = [name for j, name in enumerate(self.names) if j not in change and j not in merges]
        masters = tuple(
            Master(m, self.preferred.get(m) or str(m)) for m in sorted(kept, key=self.assembly.order)
        )
        return Basis(masters, self.method, {m: results[m] for m in merged}), results

    def refuse(self, column: int, rule: Row) -> None:
        master = self.names[column]
        relation = combination_text(self.exact([master], [rule])[master])
        raise InputError(
            f"the preferred masters are not independent: {master} = {relation}; remove one from masters"
        )

    def exact(self, integrals: Sequence[Integral], rows: Sequence[Row]) -> Results:
        """The rows of these integrals with exact coefficients, the highest master first."""
        box, numbers = self.recording.distinct(
            [handle for row in rows for _, handle in row], self.options.run, self.random
        )
        letters, functions = reconstruct(box, self.random)
        restorer = Restorer(self.assembly.invariants, self.scales, letters, functions, self.options.run)
        ranking = sorted(
            range(len(self.names)), key=lambda j: self.assembly.order(self.names[j]), reverse=True
        )
        rank = {j: position for position, j in enumerate(ranking)}
        return {
            integral: {
                self.names[j]: restorer.coefficient(numbers[handle], integral, self.names[j])
                for j, handle in sorted(row, key=lambda entry: rank[entry[0]])
            }
            for integral, row in zip(integrals, rows, strict=True)
        }
