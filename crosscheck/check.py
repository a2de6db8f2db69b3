"""Check our own reductions, or someone else's table, by independent methods."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from random import Random

from crosscheck.beyond import EXACT_METHODS
from crosscheck.examination import Examination
from crosscheck.loading import fix_settings
from crosscheck.options import Options
from crosscheck.reduction import find_masters, reduce_integrals
from crosscheck.runtime.salvage import reduce_within_limits
from crosscheck.tables import Rule, Table, read_table
from crosscheck.verdicts import Check, Item, Report, Status
from crosscheck.verify import Verifier
from reduce import Basis, Master, Reductions
from reduce.family import (
    DIMENSION,
    Combination,
    Family,
    InputError,
    UndecidedError,
    combination_text,
)
from reduce.family.grammar import quote
from reduce.family.kira import KiraFamily

METHODS = (*EXACT_METHODS, "numerics", "gamma")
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
    """Reduce the targets by Baikov's method, and check the result as `check_reductions` does.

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
        report = check_reductions(
            reductions, numerics=numerics, require=require, backend=backend, budget=budget, options=options
        )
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
    families, basis = reductions.families, reductions.basis
    rules = [Rule(reduction.target, reduction.result, "") for reduction in reductions]
    examination = Examination(families, rules, options, source=basis.method)
    examination.by_gamma()
    examination.diagnose()
    reason = "the target is a master" if numerics else _SWITCHED_OFF
    examination.numerically(examination.nontrivial if numerics else (), reason, backend, budget)
    findings = [*examination.findings(), *(f"{note[0].upper()}{note[1:]}." for note in basis.notes)]
    if basis.method == "laporta":
        findings.append("Laporta made these reductions, so its agreement at fresh points confirms nothing.")
    for family in _used(families, rules):
        differ, finding = _master_counts(family, options)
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
    table = path if isinstance(path, Table) else read_table(path, families)
    notes = list(table.notes)
    unit = families[0].unit if isinstance(families[0], KiraFamily) else ""
    if unit in _absent(families, table):
        families = fix_settings(families, {unit: 1}, table.source)
        notes.append(f"The table is checked at {unit} = 1, since Kira was told to replace {unit} by one.")
    examination = Examination(families, table.rules, options)
    hints = list(_unseen_settings(examination, table))
    dependent = list(_dependent_masters(examination, table))
    if "gamma" in require:
        examination.by_gamma()
    examination.diagnose()
    if numerics:
        positions, statement = _numerical_sample(
            examination, len(table.rules) if "numerics" in require else sample
        )
        examination.numerically(positions, "not in the sample", backend, budget)
        notes.append(statement)
    else:
        examination.numerically((), _SWITCHED_OFF, backend, budget)
    if trivial := len(table.rules) - len(examination.nontrivial):
        notes.append(f"In {trivial:,} of the {len(table.rules):,} rules the two sides are identical.")
    basis = Basis(tuple(Master(master, str(master)) for master in table.masters), "table")
    return Report(
        f"{table.source} ({table.kind})",
        tuple(examination.items(require)),
        (*examination.findings(), *hints, *dependent, *notes),
        _bases(families, basis),
        options.seed,
    )


def check_requirements(require: Collection[str], numerics: bool, where: str = "require") -> None:
    """Refuse a list of required methods that could never be met."""
    for method in require:
        if method not in METHODS:
            raise InputError(f"{where}: {quote(method)} is no method; choose from {', '.join(METHODS)}")
    if "numerics" in require and not numerics:
        raise InputError(f"{where}: the numerics is both required and switched off; drop one of the two")


def _used(families: Sequence[Family], rules: Sequence[Rule]) -> list[Family]:
    names = {integral.family for rule in rules for side in (rule.left, rule.right) for integral in side}
    return [family for family in families if family.name in names]


def _bases(families: Sequence[Family], basis: Basis) -> tuple[tuple[Family, Basis], ...]:
    own = ((f, tuple(m for m in basis.masters if m.integral.family == f.name)) for f in families)
    return tuple((family, replace(basis, masters=masters)) for family, masters in own if masters)


def _master_counts(family: Family, options: Options) -> tuple[bool, str]:
    """Whether the engines find different numbers of masters, and the sentence that reports it."""
    plain, counts = replace(family, masters={}), []
    for method in EXACT_METHODS:
        try:
            basis = find_masters(plain, method=method, options=replace(options, symmetries=False))
        except UndecidedError as error:
            return False, f"The engines' masters of {family.name} were not compared: {error}."
        if basis.method != method:
            return False, f"The engines' masters of {family.name} were not compared: {method} does not apply."
        counts.append(len(basis.masters))
    if counts[0] == counts[1]:
        return (
            False,
            f"Masters of {family.name} without symmetries: each engine finds {counts[0]}.",
        )
    return True, (
        f"The engines differ on the number of masters of {family.name} without symmetries: Baikov finds "
        f"{counts[0]} and Laporta {counts[1]}. One of them misses a relation or assumes one too many."
    )


def _absent(families: Sequence[Family], table: Table) -> list[str]:
    """The invariants that stand nowhere in the table."""
    return sorted(
        {name for family in _used(families, table.rules) for name in family.invariants} - table.names
    )


def _unseen_settings(examination: Examination, table: Table) -> Iterator[str]:
    """Hints at settings of the table's run that leave no trace. A scale that was plainly 1 is an error."""
    families, options = examination.families, examination.options
    failed = [examination.relations[position] for position in examination.with_verdict(Status.MISMATCH)]
    if not failed:
        return
    if absent := _absent(families, table):
        try:
            at_one = fix_settings(families, dict.fromkeys(absent, 1), table.source)
            checks = Verifier(at_one, "laporta", options).check(failed)
        except InputError:  # the family degenerates there, so the table was not made there
            checks = []
        if 2 * (holding := sum(check.status is Status.AGREE for check in checks)) > len(failed):
            raise InputError(
                f"{table.source}: the table seems to have set {' and '.join(absent)} to 1: no coefficient "
                f"has {' or '.join(absent)}, and {holding:,} of the {len(failed):,} failing rules hold at "
                f"that value. If that is meant, add {' '.join(f'--set {name}=1' for name in absent)}"
            )
    if absent := absent + [DIMENSION] * (DIMENSION not in table.names and options.dimension is None):
        yield (
            f"No coefficient of the table has {' or '.join(absent)}. A value that was fixed when it was made "
            "must be given with --set."
        )
    if any(isinstance(family, KiraFamily) and family.declared_zero for family in families):
        yield "Kira was given zero_sectors. It takes them on trust; these checks do not."


def _dependent_masters(examination: Examination, table: Table) -> Iterator[str]:
    masters = table.masters
    try:
        groups = examination.verifiers["laporta"].dependent(masters) if masters else []
    except UndecidedError as error:
        yield f"Whether the table's masters are independent was not decided: {error}."
        return
    if groups:
        texts = [f"{group[0]} is zero" if len(group) == 1 else ", ".join(map(str, group)) for group in groups]
        more = f"; and {len(texts) - 10:,} more groups" * (len(texts) > 10)
        yield f"The table's masters are not independent: {'; '.join(texts[:10])}{more}."


def _numerical_sample(examination: Examination, size: int) -> tuple[list[int], str]:
    """The positions for the numerics, and the sentence that states them."""
    relations, seed = examination.relations, examination.options.seed
    doubtful = examination.with_verdict(Status.MISMATCH) + examination.with_verdict(Status.INCONCLUSIVE)
    confirmed = examination.with_verdict(Status.AGREE)

    def effort(position: int) -> tuple[bool, int]:
        """That an integral vanishes says least, so those rules come last."""
        relation = relations[position]
        return len(relation) == 1, sum(abs(n) for integral in relation for n in integral.indices)

    pool = sorted(confirmed, key=effort)[
        : max(size, min(10 * size, sum(len(relations[p]) > 1 for p in confirmed)))
    ]
    drawn = sorted(Random(seed).sample(pool, min(size, len(pool))))
    statement = (
        f"The numerics was tried on {len(drawn):,} of the {len(confirmed):,} nontrivial rules that hold"
    )
    if 0 < len(drawn) < len(confirmed):
        statement += f", drawn with seed {seed} from the {len(pool):,} simplest"
    return doubtful + drawn, statement + ", and on all that the engines do not confirm" * bool(doubtful) + "."
