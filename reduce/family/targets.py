"""Targets: `2,1,1`, `F[2,1,1]`, or a sum of integrals with rational coefficients."""

from __future__ import annotations

import re
from collections.abc import Sequence

from reduce.family.coefficient import DIMENSION, ONE, Coefficient
from reduce.family.errors import InputError
from reduce.family.expression import coefficient_of, integer_of
from reduce.family.grammar import Node, parse, quote
from reduce.family.linear import combine
from reduce.family.model import Combination, Family, Integral

MAX_INDEX = 100

_PLAIN = re.compile(r"\s*(?:(\w+)\[)?\s*(-?[0-9]{1,4}(?:\s*,\s*-?[0-9]{1,4})*)\s*(?(1)\])\s*")


def checked_integral(family: Family, indices: Sequence[int], where: str) -> Integral:
    """F(indices), validated. Indices of the numerators may be left out, and are then 0."""
    if len(indices) not in (family.lines, family.size - family.completed, family.size):
        counts = sorted({family.lines, family.size - family.completed, family.size})
        raise InputError(
            f"{where}: {len(indices)} indices, but {family.name} takes {' or '.join(map(str, counts))}"
        )
    if max(indices) > MAX_INDEX or min(indices) < -MAX_INDEX:
        raise InputError(f"{where}: an index is past the limit of {MAX_INDEX}")
    return family.integral(*indices)


def parse_target(text: str, family: Family, others: Sequence[Family] = (), where: str = "") -> Combination:
    """Read a target. `F[…]` and bare indices mean `family`; a family's name may stand in place of `F`."""
    where = where or f"target {quote(text)}"
    if plain := _PLAIN.fullmatch(text):
        owner = _family_named(plain[1] or "F", (family, *others), where)
        return {checked_integral(owner, tuple(map(int, plain[2].split(","))), where): ONE}
    if "[" not in text:
        text = f"F[{text}]"
    elif text.lstrip().startswith("["):
        text = f"F{text}"
    target = _combination(parse(text, where), (family, *others), where)
    fixed = {name: value for f in (family, *others) for name, value in f.fixed.items()}
    allowed = {DIMENSION, *fixed, *(name for f in (family, *others) for name in f.invariants)}
    for coefficient in target.values():
        if unknown := coefficient.names - allowed:
            raise InputError(f"{where}: {min(unknown)} is unknown; use {', '.join(sorted(allowed))}")
    try:
        return combine([(ONE, {integral: c.substitute(fixed) for integral, c in target.items()})])
    except ZeroDivisionError:
        raise InputError(f"{where}: a coefficient is singular at the fixed values; choose others") from None


def _family_named(head: str, families: Sequence[Family], where: str) -> Family:
    for family in families:
        if family.name == head:
            return family
    if head == "F":
        return families[0]
    raise InputError(f"{where}: {quote(head)} is no family; write F or {', '.join(f.name for f in families)}")


def _holds_integral(node: Node) -> bool:
    return node.kind == "call" or any(map(_holds_integral, node.children))


def _combination(node: Node, families: Sequence[Family], where: str) -> dict[Integral, Coefficient]:
    if node.kind == "call":
        indices = [integer_of(child, where, "an index", MAX_INDEX) for child in node.children]
        return {checked_integral(_family_named(node.value, families, where), indices, where): ONE}
    if node.kind in ("sum", "negative"):
        sign = ONE if node.kind == "sum" else -ONE
        return combine((sign, _combination(child, families, where)) for child in node.children)
    inner = [child for child in node.children if _holds_integral(child)]
    if node.kind != "product" or len(inner) != 1:
        raise InputError(f"{where}: each term must be a coefficient times one integral, as in (d-4)*F[1,1]")
    factor = Node("product", None, tuple(child for child in node.children if child is not inner[0]))
    return combine([(coefficient_of(factor, where), _combination(inner[0], families, where))])
