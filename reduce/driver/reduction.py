"""Reduce sums of integrals by one engine."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from reduce.driver.assembly import exact_errors
from reduce.driver.engines import EngineMaker, baikov_engine
from reduce.driver.operators import Expansion, OperatorMaker, baikov_operators
from reduce.driver.options import Options, run_here
from reduce.driver.reducer import Reducer, at_dimension
from reduce.family import (
    Combination,
    Family,
    single_integral,
)
from reduce.family.linear import combine
from reduce.family.operators import has_operators
from reduce.results import Basis, Reduction, Reductions, Term

_DEFAULTS = Options()


def reduce_integrals(
    family: Family,
    targets: Sequence[Combination],
    *,
    others: Sequence[Family] = (),
    options: Options = _DEFAULTS,
) -> Reductions:
    """Reduce targets, which `parse_target` reads, by Baikov's method. They may hold integrals of `others`.

    Raises UndecidedError where the method does not apply; `crosscheck` then turns to Laporta's.
    """
    return reduce_by_engine((family, *others), targets, "baikov", baikov_engine, baikov_operators, options)


def reduce_by_engine(
    families: tuple[Family, ...],
    targets: Sequence[Combination],
    method: str,
    make_engine: EngineMaker,
    make_operators: OperatorMaker,
    options: Options,
) -> Reductions:
    """Reduce targets by the engines that `make_engine` gives. `method` is their name in the result."""

    def in_masters(sums: Sequence[Combination]) -> list[Combination]:
        symbolic = replace(options, dimension=None)
        return [
            r.result for r in reduce_by_engine(families, sums, method, make_engine, make_operators, symbolic)
        ]

    def whole_basis(options: Options) -> Basis:
        with exact_errors():
            return Reducer(families, integrals, method, make_engine, options).whole_basis()

    sums = (
        Expansion(families, make_operators).ordinary(targets, in_masters)
        if has_operators(targets)
        else targets
    )
    integrals = list(dict.fromkeys(integral for total in sums for integral in total))
    if not targets:
        return Reductions(families, whole_basis(options), ())
    with exact_errors():
        used, results = Reducer(families, integrals, method, make_engine, options).reduce()
    # By the time that someone asks for the whole basis, the executor may be closed.
    basis = Basis.on_demand(used, partial(whole_basis, replace(options, run=run_here)))
    labels = {master.integral: master.label for master in used.masters}
    reductions = []
    for target, total in zip(targets, sums, strict=True):
        if integral := single_integral(total):
            result = results[integral]
        else:
            added = combine((c, results[integral]) for integral, c in total.items())
            result = {master: added[master] for master in reversed(labels) if master in added}
        terms = at_dimension(result, target, options.dimension).items()
        reductions.append(Reduction(target, tuple(Term(m, labels[m], c) for m, c in terms)))
    return Reductions(families, basis, tuple(reductions))
