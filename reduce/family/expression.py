"""From a tree of the grammar to a rational function or an integer."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from reduce.family.arithmetic import evaluate, whole_number
from reduce.family.coefficient import Coefficient, number_or_symbol
from reduce.family.grammar import MAX_EXPONENT, Node


def integer_of(node: Node, where: str, what: str = "an exponent", limit: int = MAX_EXPONENT) -> int:
    """The value of a node that must be an integer of at most `limit` in size."""
    number = node.value if node.kind == "number" else coefficient_of(node, where).as_number()
    return whole_number(number, where, what, limit)


def coefficient_of(node: Node, where: str, leaf: Callable[[Node], Coefficient] | None = None) -> Coefficient:
    """The rational function that a tree of numbers and names stands for.

    `leaf`, if given, evaluates every node that is no arithmetic operation.
    """
    return evaluate(node, where, leaf or partial(number_or_symbol, where=where))
