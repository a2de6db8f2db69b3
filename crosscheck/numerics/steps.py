"""What a sum of sectors asks to have computed next."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from crosscheck.numerics.polynomials import Array

_TASK_WORK = 0.05


@dataclass(frozen=True)
class Step:
    """One refinement: `function` is applied to each tuple of `tasks()`, and `record` to the results."""

    work: float
    """In nominal seconds."""
    function: Callable[..., Any]
    tasks: Callable[[], list[tuple[Any, ...]]]
    record: Callable[[Sequence[Any]], None]


def chunks_of(sectors: Array, costs: Array) -> list[Array]:
    """The sectors in groups that are each worth a task."""
    return np.split(sectors, np.flatnonzero(np.diff(costs.cumsum() // _TASK_WORK)) + 1)
