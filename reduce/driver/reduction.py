"""Reduce sums of integrals by one engine."""

from __future__ import annotations

from collections.abc import Sequence

from reduce.driver.assembly import exact_errors
from reduce.driver.engines import EngineMaker, baikov_engine
from reduce.driver.options import Options
from reduce.driver.reducer import Reducer, at_dimension
from reduce.family import (
    Combination,
    Family,
    single_integral,
)
from reduce.family.linear import combine
from reduce.results import Reduction, Reductions, Term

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
    return reduce_by_engine((family, *others), targets, "baikov", baikov_engine, options)


def reduce_by_engine(
    families: tuple[Family, ...],
    targets: Sequence[Combination],
    method: str,
    make_engine: EngineMaker,
    options: Options,
) -> Reductions:
    """Reduce targets by the engines that `make_engine` gives. `method` is their name in the result."""
    integrals = list(dict.fromkeys(integral for target in targets for integral in target))
    with exact_errors():
        basis, results = Reducer(families, integrals, method, make_engine, options).reduce()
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
