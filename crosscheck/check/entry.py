"""Check our own reductions, or someone else's table, by independent methods."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial

from crosscheck.check.examination import Examination, families_used
from crosscheck.check.table_remarks import (
    absent_invariants,
    dependent_masters,
    numerical_sample,
    unseen_settings,
)
from crosscheck.formats import Rule, Table, read_table
from crosscheck.formats.kira import KiraFamily
from crosscheck.loading import fix_settings
from crosscheck.methods import EXACT_METHODS, METHODS
from crosscheck.options import Options
from crosscheck.reduction import find_masters, reduce_integrals
from crosscheck.runtime.partial_results import reduce_within_limits
from crosscheck.verdicts import Check, Item, Report, Status
from reduce import Basis, Master, Reductions
from reduce.family import (
    Combination,
    Family,
    InputError,
    UndecidedError,
    combination_text,
)
from reduce.family.grammar import quote

SAMPLE = 3
"""The number of a table's rules that the numerics checks although an exact method confirms them."""

_DEFAULTS = Options()
_SWITCHED_OFF = "the numerics was switched off"


def check_integrals(
    family: Family,
    targets: Sequence[Combination],
    *,
    others: Sequence[Family] = (),
    numerics: bool = True,
    require: Collection[str] = (),
    backend: str = "auto",
    budget: float | None = None,
    options: Options = _DEFAULTS,
) -> Report:
    """Reduce the targets by Baikov's method, and check the result by the other methods.

    An item agrees only if each method in `require` confirms it.
    """
    check_requirements(require, numerics)
    reducer = partial(reduce_integrals, family, others=others, options=options)
    try:
        reductions, unfinished, reason = reduce_within_limits(reducer, targets)
    except UndecidedError as error:
        report = Report(f"Reductions in {family.name}", (), seed=options.seed)
        unfinished, reason = tuple(range(len(targets))), str(error)
    else:
        report = _checked(reductions, numerics, require, backend, budget, options, is_fresh=True)
    if not unfinished:
        return report
    checks = dict.fromkeys(METHODS[:3], Check(Status.SKIPPED, "there is no reduction to check"))
    checks["baikov"] = Check(Status.INCONCLUSIVE, reason, is_source=True)
    items = list(report.items)
    for position in unfinished:
        target = targets[position]
        items.insert(position, Item(combination_text(target), Status.INCONCLUSIVE, checks, target))
    finding = f"No reduction for {len(unfinished):,} of the {len(targets):,} targets: {reason}."
    return replace(report, items=tuple(items), findings=(*report.findings, finding))


def check_reductions(
    reductions: Reductions,
    *,
    numerics: bool = True,
    require: Collection[str] = (),
    backend: str = "auto",
    budget: float | None = None,
    options: Options = _DEFAULTS,
) -> Report:
    """Check reductions by both engines at fresh random points, by Gamma functions, and numerically.

    The method that made them is marked as their source: it can contradict them, but not confirm them.
    """
    check_requirements(require, numerics)
    return _checked(reductions, numerics, require, backend, budget, options, is_fresh=False)


def _checked(
    reductions: Reductions,
    numerics: bool,
    require: Collection[str],
    backend: str,
    budget: float | None,
    options: Options,
    is_fresh: bool,
) -> Report:
    """If the reductions come fresh from Baikov's engine, it need not run again, nor count its masters."""
    families, basis = reductions.families, reductions.basis
    rules = [Rule(reduction.target, reduction.result, "") for reduction in reductions]
    is_fresh = is_fresh and basis.method == "baikov"
    examination = Examination(families, rules, options, source=basis.method, ask_source=not is_fresh)
    examination.by_gamma()
    examination.diagnose()
    reason = "the target is a master" if numerics else _SWITCHED_OFF
    examination.numerically(examination.nontrivial if numerics else (), reason, backend, budget)
    findings = [*examination.findings(), *(f"{note[0].upper()}{note[1:]}." for note in basis.notes)]
    if basis.method == "laporta":
        findings.append("Laporta made these reductions, so its agreement at fresh points confirms nothing.")
    for family in families_used(families, rules):
        differ, finding = _master_counts(family, reductions if is_fresh else None, options)
        findings.insert(0 if differ else len(findings), finding)
    items = tuple(
        replace(item, formulae={"reduction": combination_text(rule.right), **item.formulae})
        for item, rule in zip(examination.items(require), rules, strict=True)
    )
    bases = _bases(families, basis)
    return Report(f"Reductions in {families[0].name}", items, tuple(findings), bases, options.seed)


def check_table(
    families: Family | Sequence[Family],
    path: str | os.PathLike[str] | Table,
    *,
    numerics: bool = True,
    rename: Mapping[str, str] | None = None,
    basis: str | os.PathLike[str] | None = None,
    prime: int | None = None,
    sample: int = SAMPLE,
    require: Collection[str] = (),
    backend: str = "auto",
    budget: float | None = None,
    options: Options = _DEFAULTS,
) -> Report:
    """Check every rule of a table by Laporta and by Baikov at random points, in the table's own basis.

    The numerics runs on each rule that they do not confirm and on `sample` of the rest; on all if required.
    """
    check_requirements(require, numerics)
    families = (families,) if isinstance(families, Family) else tuple(families)
    table = path if isinstance(path, Table) else read_table(path, families, rename=rename, basis=basis)
    notes = []
    unit = families[0].unit if isinstance(families[0], KiraFamily) else ""
    if unit in absent_invariants(families, table):
        families = fix_settings(families, {unit: 1}, table.source)
        notes.append(f"The table is checked at {unit} = 1, since Kira was told to replace {unit} by one.")
    if prime is not None:
        from crosscheck.check.residues import lifted_table

        table = lifted_table(families, table, prime, options)
    notes[:0] = table.notes
    examination = Examination(families, table.rules, options)
    hints = list(unseen_settings(examination, table))
    dependent = list(dependent_masters(examination, table))
    if "gamma" in require:
        examination.by_gamma()
    examination.diagnose()
    if numerics:
        positions, statement = numerical_sample(
            examination, len(table.rules) if "numerics" in require else sample
        )
        examination.numerically(positions, "not in the sample", backend, budget)
        notes.append(statement)
    else:
        examination.numerically((), _SWITCHED_OFF, backend, budget)
    if trivial := len(table.rules) - len(examination.nontrivial):
        notes.append(f"In {trivial:,} of the {len(table.rules):,} rules the two sides are identical.")
    masters = Basis(tuple(Master(master, str(master)) for master in table.masters), "table")
    return Report(
        f"{table.source} ({table.kind})",
        tuple(examination.items(require)),
        (*examination.findings(), *hints, *dependent, *notes),
        _bases(families, masters),
        options.seed,
    )


def check_requirements(require: Collection[str], numerics: bool, where: str = "require") -> None:
    """Refuse a list of required methods that could never be met."""
    for method in require:
        if method not in METHODS:
            raise InputError(f"{where}: {quote(method)} is no method; choose from {', '.join(METHODS)}")
    if "numerics" in require and not numerics:
        raise InputError(f"{where}: the numerics is both required and switched off; drop one of the two")


def _bases(families: Sequence[Family], basis: Basis) -> tuple[tuple[Family, Basis], ...]:
    own = ((f, tuple(m for m in basis.masters if m.integral.family == f.name)) for f in families)
    return tuple((family, replace(basis, masters=masters)) for family, masters in own if masters)


def _master_counts(family: Family, by_baikov: Reductions | None, options: Options) -> tuple[bool, str]:
    """Whether the engines find different numbers of masters, and the sentence that reports it."""
    plain, counts = replace(family, masters={}), []
    if by_baikov is not None:
        masters = [*(master.integral for master in by_baikov.basis.masters), *by_baikov.basis.merged]
        asked = [*masters, *(integral for reduction in by_baikov for integral in reduction.target)]
        # A positive index on a numerator makes the engine look at more sectors than the family has.
        if all(max(i.indices[family.lines :], default=0) <= 0 for i in asked if i.family == family.name):
            counts.append(sum(master.family == family.name for master in masters))
    for method in EXACT_METHODS[len(counts) :]:
        try:
            basis = find_masters(plain, method=method, options=replace(options, symmetries=False))
        except UndecidedError as error:
            return False, f"The engines' masters of {family.name} were not compared: {error}."
        if basis.method != method:
            return False, f"The engines' masters of {family.name} were not compared: {method} does not apply."
        counts.append(len(basis.masters))
    if counts[0] == counts[1]:
        return False, f"Masters of {family.name} without symmetries: each engine finds {counts[0]}."
    return True, (
        f"The engines differ on the number of masters of {family.name} without symmetries: Baikov finds "
        f"{counts[0]} and Laporta {counts[1]}. One of them misses a relation or assumes one too many."
    )
