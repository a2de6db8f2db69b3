"""Settings that the library's functions share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

Executor: TypeAlias = Callable[[str, Callable[..., Any], Sequence[tuple[Any, ...]]], list[Any]]
"""run(stage, function, tasks) returns [function(*task) for task in tasks], computed anywhere.

`function` is defined at the top of a module and depends on its arguments alone. Arguments and results are
plain data: None, bool, int, float, complex, str, bytes, and tuples, lists and dicts of these.
"""


def run_here(stage: str, function: Callable[..., Any], tasks: Sequence[tuple[Any, ...]]) -> list[Any]:
    """The executor that does each task in turn in this process."""
    return [function(*task) for task in tasks]


@dataclass(frozen=True)
class Options:
    """How to compute. Invariants are fixed in the family itself, by `reduce.fix_invariants`."""

    seed: int = 0
    symmetries: bool = True
    dimension: Fraction | None = None
    """A fixed d: substituted in reductions, and the d of the numerics."""
    run: Executor = run_here
