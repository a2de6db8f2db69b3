"""Small sparse matrices on a tape."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from reduce.exact._kernel import Tape
from reduce.exact.blackbox import Row
from reduce.exact.modular import ExactError


def identity(size: int, value: int = 1) -> list[Row]:
    """The value with this handle times the unit matrix."""
    return [[(i, value)] for i in range(size)]


def substitution(rules: Mapping[int, Row], size: int) -> list[Row]:
    """The matrix that replaces each column that has a rule, and keeps the others."""
    return [rules.get(j, [(j, 1)]) for j in range(size)]


def inverse(tape: Tape, rows: Sequence[Row]) -> list[Row]:
    """The inverse of a square matrix."""
    size, minus = len(rows), tape.constant(-1)
    rules = dict(
        tape.eliminate([[(i, minus), *((size + j, x) for j, x in row)] for i, row in enumerate(rows)])
    )
    if any(size + j not in rules for j in range(size)):
        raise ExactError("a matrix that should be invertible is singular")
    return [rules[size + j] for j in range(size)]
