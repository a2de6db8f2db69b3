"""What is left of a reduction that reaches a limit.

The engines reduce all targets together, so none is finished before the others. The cost rises steeply with
dots and numerators, though: the simpler targets can be had in the little time that is held back for them.
"""

from __future__ import annotations

import gc
from collections.abc import Callable, Sequence
from typing import NamedTuple

from crosscheck.runtime.executor import OUT_OF_MEMORY
from crosscheck.runtime.limits import time_held_back
from reduce import Reductions
from reduce.family import Combination, LimitError, UndecidedError
from reduce.family.operators import underlying


class PartialResult(NamedTuple):
    """The reductions of the finished targets, in their order; the others' positions; and why."""

    reductions: Reductions
    unfinished: tuple[int, ...] = ()
    reason: str = ""


def reduce_within_limits(
    reducer: Callable[[Sequence[Combination]], Reductions], targets: Sequence[Combination]
) -> PartialResult:
    """Reduce all targets or, if that reaches a limit, the simpler ones. Raises LimitError if none is done."""
    weights = [_weight(target) for target in targets]
    bounds = sorted(set(weights))[:-1]
    if not bounds:
        return PartialResult(reducer(targets))
    try:
        with time_held_back():
            return PartialResult(reducer(targets))
    except (LimitError, MemoryError) as error:
        reason = OUT_OF_MEMORY if isinstance(error, MemoryError) else str(error)
    gc.collect()
    best = None
    for bound in bounds:
        try:
            reductions = reducer([t for t, weight in zip(targets, weights, strict=True) if weight <= bound])
        except (UndecidedError, MemoryError):
            break
        best = PartialResult(
            reductions, tuple(i for i, weight in enumerate(weights) if weight > bound), reason
        )
    if best is None:
        raise LimitError(reason)
    return best


def _weight(target: Combination) -> int:
    """The dots and numerator powers of its heaviest integral."""
    return max((sum(n - 1 if n > 0 else -n for n in underlying(i).indices) for i in target), default=0)
