"""Mathematica scripts, read and never run.

A script is cut into statements. Those of the form `name = value` are remembered, and a value is worked out
only when a family needs it: lists, arithmetic, names assigned elsewhere, `value /. rules` and
`body & /@ list`. A name that the script changes in any other way cannot be used.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from reduce.family import InputError
from reduce.family.grammar import MAX_NESTING, NAME, Node, quote
from reduce.family.lists import without_comments
from reduce.family.mathematica import SLOT, parse_mathematica

MAX_NODES = 100_000
"""Assignments that refer to each other can double a tree with each line."""

_STRING = r'"(?:[^"\\]++|\\.)*+"'
_STRUCTURE = re.compile(rf"{_STRING}|[][(){{}};\n]|/\.|//\.|&\s*+/@", re.DOTALL)
_ASSIGNMENT = re.compile(rf"({NAME.pattern})\s*+:?=(?![=!])\s*+(.*)", re.DOTALL)
_CHANGE = re.compile(
    rf"\b({NAME.pattern}+)\s*+(?:\[\[[^=]{{0,200}}\]\]\s*+)?+[-+*/:]?=(?![=!])"
    rf"|\b(?:AppendTo|PrependTo|Set|Clear|ClearAll)\s*+\[\s*+({NAME.pattern})"
    r"|\{([\w\s,]++)\}\s*+:?=(?![=!])"
)


class Statement(NamedTuple):
    line: int
    text: str


class Definition(NamedTuple):
    """What a script last did to a name."""

    statement: Statement
    value: str | None
    """None if it is not a simple assignment."""
    earlier: Definition | None


def script_statements(text: str, source: str) -> Iterator[Statement]:
    """Each statement ends at `;`, or at the end of a line on which it is complete."""
    text = without_comments(re.sub(r"\A#!.*", "", text), source, hashes=False) + "\n;"
    depth, start, line = 0, 0, 1
    for mark in _STRUCTURE.finditer(text):
        sign = mark[0]
        depth += (sign in "[({") - (sign in "])}")
        if depth < 0:
            line += text.count("\n", start, mark.start())
            raise InputError(f"{source}, line {line}: {sign!r} closes nothing; balance the brackets")
        if depth or sign not in ";\n":
            continue
        whole = text[start : mark.start()]
        body = whole.strip()
        if sign == ";" or not body.endswith((*"=+-*/^,>@", "/.")):
            if body:
                yield Statement(line + whole.count("\n", 0, whole.index(body[0])), body)
            line, start = line + whole.count("\n") + (sign == "\n"), mark.end()
    if depth:
        raise InputError(
            f"{source}, line {line}: a bracket after this is never closed, so the file seems truncated; "
            "write or copy it again"
        )


class Script:
    """The names that the statements so far have assigned."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.definitions: dict[str, Definition] = {}
        self._budget = MAX_NODES

    def copy(self) -> Script:
        """The script as it stands now."""
        other = Script(self.source)
        other.definitions = dict(self.definitions)
        return other

    def take(self, statement: Statement) -> None:
        """Note what a statement does to names."""
        assignment = _ASSIGNMENT.fullmatch(statement.text)
        rest = re.sub(_STRING, '""', assignment[2] if assignment else statement.text)
        for change in _CHANGE.finditer(rest) if "=" in rest or "[" in rest else ():
            for name in NAME.findall(change[change.lastindex or 0]):
                if change[0].startswith("Clear"):
                    self.definitions.pop(name, None)
                else:
                    self.definitions[name] = Definition(statement, None, None)
        if assignment:
            name, value = assignment.groups()
            self.definitions[name] = Definition(statement, value, self.definitions.get(name))
            if value == ".":
                del self.definitions[name]

    def place(self, name: str) -> str:
        """Where a name was last assigned, for messages."""
        return f"{self.source}, line {self.definitions[name].statement.line}, {name}"

    def value(self, text: str, where: str) -> Node:
        """The tree of an expression, with the assigned names replaced."""
        self._budget = MAX_NODES
        return self._value(text, where, self.definitions, 0)

    def _value(self, text: str, where: str, definitions: Mapping[str, Definition | None], depth: int) -> Node:
        if depth > MAX_NESTING // 4:
            raise InputError(f"{where}: its names refer to each other without end; write out the value")

        def part(text: str) -> Node:
            return self._value(text, where, definitions, depth + 1)

        text = text.strip()
        operators = outermost_operators(text)
        if maps := [mark for mark in operators if mark[0][0] == "&"]:
            body, items = part(text[: maps[0].start()]), part(text[maps[0].end() :])
            images = (substituted(body, {SLOT: item}) for item in items_of(items, where))
            return Node("list", None, tuple(images))
        if operators:
            last = operators[-1]
            node, rules = part(text[: last.start()]), Node("list", None, (part(text[last.end() :]),))
            images_of = dict(rules_of(rules, where))
            if any(pattern.kind != "name" for pattern in images_of):
                raise InputError(f"{where}: only rules for single names are applied; write out the result")
            for _ in range(4 if last[0] == "//." else 1):
                node = self._bounded(substituted(node, images_of), where)
            if last[0] == "//." and substituted(node, images_of) != node:
                raise InputError(f"{where}: the rules after //. do not come to an end; write out the result")
            return node
        if text[:1] == "(" and _is_one_group(text):
            return part(text[1:-1])

        def resolved(node: Node) -> Node:
            definition = definitions.get(node.value) if node.kind == "name" else None
            if definition is None:
                return _threaded(node._replace(children=tuple(map(resolved, node.children))))
            if definition.value is None:
                raise InputError(
                    f"{where}: line {definition.statement.line} changes {node.value} in "
                    f"{quote(definition.statement.text, 40)}, and nothing is run as code; write out its value"
                )
            place = f"{self.source}, line {definition.statement.line}, {node.value}"
            inner = {**definitions, node.value: definition.earlier}
            return self._bounded(self._value(definition.value, place, inner, depth + 1), where)

        return resolved(parse_mathematica(text, where))

    def _bounded(self, node: Node, where: str) -> Node:
        waiting = [(node, 0)]
        while waiting:
            inner, depth = waiting.pop()
            waiting += [(child, depth + 1) for child in inner.children]
            self._budget -= 1
            if self._budget < 0 or depth > MAX_NESTING:
                raise InputError(f"{where}: the value is too large or too deeply nested; simplify it")
        return node


def outermost_operators(text: str) -> list[re.Match[str]]:
    """The `/.`, `//.` and `& /@` that stand in no bracket."""
    depth, found = 0, []
    for mark in _STRUCTURE.finditer(text):
        depth += (mark[0] in "[({") - (mark[0] in "])}")
        if not depth and mark[0][0] in "/&":
            found.append(mark)
    return found


def _is_one_group(text: str) -> bool:
    return closing_of(text, 0) == len(text)


def closing_of(text: str, opening: int) -> int:
    """The position after the bracket that closes the one at `opening`."""
    depth = 0
    for mark in _STRUCTURE.finditer(text, opening):
        depth += (mark[0] in "[({") - (mark[0] in "])}")
        if not depth:
            return mark.end()
    return len(text) + 1


def _threaded(node: Node) -> Node:
    """Arithmetic with lists acts on their items, as in `-{a, b}` and `{k, l}^2 - {0, m2}`."""
    if node.kind == "list":
        return node._replace(children=tuple(c for c in node.children if c != Node("name", "Nothing")))
    if node.kind == "call" and node.value in ("Expand", "Simplify") and len(node.children) == 1:
        return node.children[0]
    lengths = {len(child.children) for child in node.children if child.kind == "list"}
    if node[:2] == ("call", "Join") and all(child.kind == "list" for child in node.children):
        return Node("list", None, tuple(item for child in node.children for item in child.children))
    if node.kind not in ("sum", "product", "negative", "inverse", "power") or len(lengths) != 1:
        return node
    items = (
        node._replace(children=tuple(c.children[k] if c.kind == "list" else c for c in node.children))
        for k in range(lengths.pop())
    )
    return Node("list", None, tuple(items))


def substituted(node: Node, images: Mapping[Node, Node]) -> Node:
    """The tree with each subtree in `images` replaced, all at once."""
    if node in images:
        return images[node]
    return node._replace(children=tuple(substituted(child, images) for child in node.children))


def names_in(node: Node) -> set[str]:
    """The names in a tree, heads aside."""
    return {node.value} if node.kind == "name" else set().union(*map(names_in, node.children))


def items_of(node: Node, where: str) -> tuple[Node, ...]:
    """The items of what must be a list."""
    if node.kind == "call":
        raise InputError(
            f"{where}: {node.value}[…] is not evaluated, since nothing is run as code; write out the list"
        )
    if node.kind != "list":
        found = f"{node.value} has no value in this file" if node.kind == "name" else "this is no list"
        raise InputError(f"{where}: {found}; write out the list, as in {{a, b}}")
    return node.children


def rules_of(node: Node, where: str) -> Iterator[tuple[Node, Node]]:
    """The two sides of each rule in a list, however it is nested."""
    for item in items_of(node, where):
        if item.kind == "rule" or (item[:2] == ("call", "Rule") and len(item.children) == 2):
            yield item.children[0], item.children[1]
        else:
            yield from rules_of(item, where)


def with_scalar_rules(nodes: list[Node], rules: list[tuple[Node, Node]], where: str) -> list[Node]:
    """The trees after rules such as `m -> 1` and `m^2 -> m2`, which must leave no trace of m."""
    images = dict(rules)
    for _ in rules[:4]:
        nodes = [substituted(node, images) for node in nodes]
    replaced = set().union(*map(names_in, images))
    if left := replaced & set().union(*map(names_in, nodes)):
        raise InputError(f"{where}: a rule replaces {min(left)} only in some places; write out the result")
    return nodes
