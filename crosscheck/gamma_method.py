"""Reduce and check by the construction in Gamma functions.

The construction leaves the masters that each sector has on its own. What then relates those (symmetries,
relations across sectors, a preferred basis) is the same for every method, and is taken from `reduction`.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from crosscheck.options import Options
from crosscheck.reduction import at_dimension, reduce_integrals
from crosscheck.verdicts import Check, Status
from reduce.baikov.gamma import Construction
from reduce.family import (
    DIMENSION,
    ONE,
    Coefficient,
    Combination,
    Family,
    InputError,
    Integral,
    NotApplicableError,
    UndecidedError,
    sector_of,
)
from reduce.family.linear import combine
from reduce.results import Reduction, Reductions

MOST_EFFORT = 300_000
"""A check is skipped for an integral whose `Construction.effort` is larger: it would take about a second."""


class _Expander:
    """One construction for each family, made when it is first needed."""

    def __init__(self, families: Sequence[Family], seed: int) -> None:
        self._families, self._seed = {family.name: family for family in families}, seed
        self._constructions: dict[str, Construction] = {}

    def construction(self, integral: Integral) -> Construction:
        family = self._families.get(integral.family)
        if family is None or family.size != len(integral.indices):
            raise InputError(f"{integral} is no integral of {', '.join(self._families)}")
        if family.name not in self._constructions:
            self._constructions[family.name] = Construction(family, family.masters, self._seed)
        return self._constructions[family.name]

    def require(self, combination: Combination) -> None:
        for integral in combination:
            self.construction(integral).require(integral.indices)

    def expand(self, combination: Combination) -> Combination:
        rows = ((c, i.family, self.construction(i).expand(i.indices)) for i, c in combination.items())
        return combine((c, {Integral(name, n): value for n, value in row.items()}) for c, name, row in rows)


def reduce_by_gamma(
    family: Family, targets: Sequence[Combination], options: Options, others: Sequence[Family] = ()
) -> Reductions:
    """Reduce targets. For one out of reach, NotApplicableError names the master and the index in the way."""
    expander = _Expander((family, *others), options.seed)
    for target in targets:
        expander.require(target)
    expansions = [expander.expand(target) for target in targets]
    found = reduce_integrals(family, expansions, others=others, options=replace(options, dimension=None))
    reductions = []
    for target, reduction in zip(targets, found, strict=True):
        values = at_dimension(reduction.result, target, options.dimension)
        terms = (replace(t, coefficient=values[t.master]) for t in reduction.terms if t.master in values)
        reductions.append(Reduction(target, tuple(terms)))
    return Reductions(found.families, replace(found.basis, method="gamma"), tuple(reductions))


def check_by_gamma(
    families: Sequence[Family], relations: Sequence[Combination], options: Options
) -> list[Check]:
    """For each relation, whether it is zero, exactly in d and the invariants.

    It is `skipped` if the rules do not reach one of its integrals, or if that would be slow.
    """
    expander = _Expander(families, options.seed)
    checks: dict[int, Check] = {}
    rests: dict[int, Combination] = {}
    for position, relation in enumerate(relations):
        try:
            expander.require(relation)
            for integral in relation:
                _require_quick(expander.construction(integral), integral)
            rests[position] = expander.expand(relation)
        except UndecidedError as error:
            checks[position] = _undecided(error)
    # Preferred masters would stay apart even where a symmetry equates them.
    first, *others = (replace(family, masters={}) for family in families)
    try:
        if left := [position for position, rest in rests.items() if rest]:
            symbolic = replace(options, dimension=None)
            found = reduce_integrals(first, [rests[p] for p in left], others=others, options=symbolic)
            rests.update(zip(left, (reduction.result for reduction in found), strict=True))
    except UndecidedError as error:
        checks.update(dict.fromkeys(left, _undecided(error)))
    return [checks.get(position) or _judge(rests[position], options) for position in range(len(relations))]


def check_coefficient_by_gamma(
    family: Family,
    target: Combination,
    claimed: Mapping[Integral, Coefficient],
    masters: Collection[Integral],
    options: Options,
) -> Check:
    """Whether the target has the `claimed` coefficients in terms of `masters`, which are independent.

    One coefficient is often in reach where the whole reduction is not.
    """
    try:
        given = {master.indices: family.masters.get(master.indices, "") for master in masters}
        construction = Construction(family, given, options.seed)
        rest = combine([(-ONE, claimed)])
        for integral, weight in target.items():
            if any(
                n not in given for cut in construction.cuts(sector_of(integral.indices)) for n in cut.masters
            ):
                raise NotApplicableError("the masters are not those that the sectors have on their own")
            _require_quick(construction, integral)
            found = {master: construction.coefficient(master.indices, integral.indices) for master in claimed}
            rest = combine([(ONE, rest), (weight, found)])
    except UndecidedError as error:
        return _undecided(error)
    return _judge(rest, options)


def _require_quick(construction: Construction, integral: Integral) -> None:
    """Raises NotApplicableError for an integral that would take long."""
    if construction.effort(integral.indices) > MOST_EFFORT:
        raise NotApplicableError(f"{integral} has too many dots or numerators for a quick check")


def _undecided(error: UndecidedError) -> Check:
    return Check(Status.SKIPPED if isinstance(error, NotApplicableError) else Status.INCONCLUSIVE, str(error))


def _judge(rest: Combination, options: Options) -> Check:
    if rest and options.dimension is not None:
        try:
            rest = {master: c for master, c in rest.items() if c.substitute({DIMENSION: options.dimension})}
        except ZeroDivisionError:
            return Check(Status.INCONCLUSIVE, f"a coefficient has a pole at d = {options.dimension}")
    if not rest:
        return Check(Status.AGREE, "holds exactly, by residues and Gamma functions")
    more = f" and {len(rest) - 1} more" * (len(rest) > 1)
    return Check(Status.MISMATCH, f"Gamma functions leave a rest on the master {next(iter(rest))}{more}")
