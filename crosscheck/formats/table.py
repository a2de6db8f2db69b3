"""A table of rules, as read from any format."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from reduce.family import ONE, Combination, Integral, single_integral
from reduce.family.linear import combine

_MINUS_ONE = -ONE


class Rule(NamedTuple):
    """left = right. A relation that is only claimed to vanish has an empty right side."""

    left: Combination
    right: Combination
    place: str

    @property
    def relation(self) -> Combination:
        """left − right."""
        return combine([(ONE, self.left), (_MINUS_ONE, self.right)]) if self.right else self.left


@dataclass(frozen=True)
class Table:
    """The rules of one file, of which there is at least one."""

    source: str
    kind: str
    """The format, in words."""
    rules: tuple[Rule, ...]
    names: frozenset[str]
    """Which of d and the invariants stand in its coefficients."""
    notes: tuple[str, ...] = ()
    """What was assumed in reading it."""

    @property
    def masters(self) -> list[Integral]:
        """The integrals on right sides that no rule reduces."""
        reduced = {single_integral(rule.left) for rule in self.rules if rule.left != rule.right}
        used = dict.fromkeys(integral for rule in self.rules for integral in rule.right)
        return [integral for integral in used if integral not in reduced]
