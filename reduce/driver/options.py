"""Settings that the library's functions share."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from reduce.exact.blackbox import Run, run_here

__all__ = ["Executor", "Options", "run_here"]

Executor: TypeAlias = Run
"""run(stage, function, tasks) returns [function(*task) for task in tasks], computed anywhere.

`function` is defined at the top of a module and depends on its arguments alone. Arguments and results are
plain data: None, bool, int, float, complex, str, bytes, and tuples, lists and dicts of these.
"""


@dataclass(frozen=True)
class Options:
    """How to compute. Invariants are fixed in the family itself, by `reduce.fix_invariants`."""

    seed: int = 0
    symmetries: bool = True
    dimension: Fraction | None = None
    """A fixed d: substituted in reductions, and the d of the numerics."""
    run: Executor = run_here
