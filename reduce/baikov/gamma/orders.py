"""The search for an order in which every uncut variable meets a rule."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from itertools import count
from typing import TypeAlias

from reduce.baikov.gamma.integrand import Integrand, Weight
from reduce.baikov.gamma.rules import Integration, Substitution, integrations, substitutions

Step: TypeAlias = Integration | Substitution
Chain: TypeAlias = tuple[Step, ...]

MAX_STATES = 300
"""The search gives up after this many weights, which bounds the time that a refusal takes."""


def chains(weight: Weight, variables: frozenset[int], size: int) -> Iterator[Chain]:
    """Chains of rules that leave no variable: first those without a substitution, and short factors first.

    Orders that lead to the same weight are followed once, so the chains tend to be different cycles.
    """
    ticket = count()
    # (substitutions, variables left, size of the weight, ticket), chain, weight, variables, substitute next
    queue: list[tuple[tuple[int, ...], Chain, Weight, frozenset[int], bool]] = []
    seen: set[object] = set()

    def offer(changes: int, chain: Chain, weight: Weight, left: frozenset[int], substitute: bool) -> None:
        length = sum(len(power.base) for power in weight.values())
        heapq.heappush(queue, ((changes, len(left), length, next(ticket)), chain, weight, left, substitute))

    offer(0, (), weight, variables, False)
    while queue and len(seen) < MAX_STATES:
        (changes, *_), chain, weight, left, substitute = heapq.heappop(queue)
        if not left:
            yield chain
        elif substitute:
            for change in substitutions(weight, size):
                for variable in sorted(left - {change.variable}):
                    if change.u.degrees()[variable]:
                        for step in integrations(change.after, variable, size):
                            offer(changes, (*chain, change, step), step.after, left - {variable}, False)
        elif (state := (left, _signature(weight))) not in seen:
            seen.add(state)
            for variable in sorted(left):
                for step in integrations(weight, variable, size):
                    offer(changes, (*chain, step), step.after, left - {variable}, False)
            offer(changes + 1, chain, weight, left, True)


def _signature(weight: Weight) -> frozenset[object]:
    return frozenset((key, exponent.slope, exponent.shift % 1) for key, (_, exponent) in weight.items())


def integrate(chain: Chain, integrand: Integrand) -> None:
    """Apply a chain. Afterwards the integrand is free of the variables."""
    for step in chain:
        if integrand.numerator.is_zero():
            return
        integrand.cancel(step.before)
        step.apply(integrand)
