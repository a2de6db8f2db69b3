"""Reduce integrals to masters, with exact coefficients."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from crosscheck.methods import engine_of
from crosscheck.options import Options
from reduce.driver.reduction import reduce_by_engine
from reduce.family import (
    Combination,
    Family,
    NotApplicableError,
)
from reduce.results import Basis, Reductions

_DEFAULTS = Options()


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
        from reduce.driver.gamma import reduce_by_gamma

        return reduce_by_gamma(family, targets, options, others)
    families = (family, *others)
    try:
        return reduce_by_engine(families, targets, method, engine_of(method), options)
    except NotApplicableError as error:
        found = reduce_by_engine(families, targets, "laporta", engine_of("laporta"), options)
        return replace(found, basis=replace(found.basis, notes=(f"{error}; Laporta's method was used",)))
