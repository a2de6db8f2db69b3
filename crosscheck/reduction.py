"""Reduce integrals to masters, with exact coefficients.

One scale of each dimension is set to 1. An engine is recorded once, together with the change to the preferred
basis and the symmetries; the coefficients are reconstructed from replays, and the scales restored.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from random import Random

from crosscheck.assembly import Assembly, exact_errors, top_sectors
from crosscheck.options import Options
from crosscheck.restoration import Restorer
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
    NotApplicableError,
    combination_text,
    fix_invariants,
    single_integral,
)
from reduce.family.linear import combine
from reduce.family.scaling import scales_of
from reduce.results import Basis, Master, Reduction, Reductions, Term

_DEFAULTS = Options()
Results = Mapping[Integral, Mapping[Integral, Coefficient]]


def find_masters(
    family: Family, *, method: str = "baikov", others: Sequence[Family] = (), options: Options = _DEFAULTS
) -> Basis:
    """The masters of a family, and of `others` if these are given, by the method baikov or laporta."""
    return reduce_integrals(
        family, [], method="baikov" if method == "gamma" else method, others=others, options=options
    ).basis


def reduce_integrals(
    family: Family,
    targets: Sequence[Combination],
    *,
    method: str = "baikov",
    others: Sequence[Family] = (),
    options: Options = _DEFAULTS,
) -> Reductions:
    """Reduce targets, which `reduce.parse_target` reads, by the method baikov, laporta or gamma.

    Targets may hold integrals of the families `others`. Where Baikov's representation does not apply,
    Laporta's method takes over and a note of the basis says why.
    """
    if method == "gamma":
        from crosscheck.gamma_method import reduce_by_gamma

        return reduce_by_gamma(family, targets, options, others)
    families = (family, *others)
    integrals = list(dict.fromkeys(integral for target in targets for integral in target))
    with exact_errors():
        try:
            basis, results = _Reducer(families, integrals, method, options).reduce()
        except NotApplicableError as error:
            basis, results = _Reducer(families, integrals, "laporta", options).reduce()
            basis = replace(basis, notes=(f"{error}; Laporta's method was used",))
    labels = {master.integral: master.label for master in basis.masters}
    reductions = []
    for target in targets:
        if integral := single_integral(target):
            result = results[integral]
        else:
            total = combine((c, results[integral]) for integral, c in target.items())
            result = {master: total[master] for master in reversed(labels) if master in total}
        terms = at_dimension(result, target, options.dimension).items()
        reductions.append(Reduction(target, tuple(Term(m, labels[m], c) for m, c in terms)))
    return Reductions(families, basis, tuple(reductions))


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


class _Reducer:
    def __init__(
        self, families: Sequence[Family], integrals: Sequence[Integral], method: str, options: Options
    ):
        self.integrals, self.method, self.options = integrals, method, options
        self.preferred = {Integral(f.name, n): label for f in families for n, label in f.masters.items()}
        self.random = Random(f"reduce {method} {options.seed}")
        self.scales = scales_of(families)
        units = [
            fix_invariants(f, {s.name: 1 for s in self.scales if s.name in f.invariants}) for f in families
        ]
        tops = top_sectors(families, [*integrals, *self.preferred])
        self.assembly = Assembly(units, tops, method, self.random, options.run)
        self.recording = Recording(random_point(self.random, len(self.assembly.invariants)))
        # Columns from here on: the preferred masters, then the engine's own. The highest is eliminated first.
        self.names = [*self.preferred, *self.assembly.masters]

    def reduce(self) -> tuple[Basis, Results]:
        tape, count, size = self.recording.tape, len(self.preferred), len(self.names)
        asked = [{integral: ONE} for integral in (*self.preferred, *self.integrals)]
        if self.options.symmetries and count < len(self.assembly.masters):  # else nothing may be merged
            rows, zeros = self.assembly.reduce_with_symmetries(self.recording, asked)
        else:
            rows, zeros = self.assembly.reduce(self.recording, asked), []
        places = {
            self.assembly.column(m): [(place, 1)] for place, m in enumerate(self.assembly.masters, count)
        }
        renumbering = [places.get(column, []) for column in range(len(self.assembly.columns))]
        definitions = tape.multiply_rows(rows[:count], renumbering)
        change = dict(tape.eliminate([[(j, tape.constant(-1)), *row] for j, row in enumerate(definitions)]))
        if dependent := [j for j in change if j < count]:
            self.refuse(dependent[0], change[dependent[0]])
        to_preferred = tape.multiply_rows(renumbering, substitution(change, size))
        # Masters that the user lists stay apart, even where a symmetry equates them.
        equalities = tape.eliminate(tape.multiply_rows(zeros, to_preferred))
        merges = {j: row for j, row in sorted(equalities) if j >= count}
        rows = tape.multiply_rows(rows[count:], tape.multiply_rows(to_preferred, substitution(merges, size)))
        merged = [self.names[j] for j in merges]
        results = self.exact([*self.integrals, *merged], [*rows, *merges.values()])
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
        restorer = Restorer(self.assembly.invariants, self.scales, letters, functions)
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
