"""FIRE's tables: { {{ID, {{ID, "coefficient"}, …}}, …}, {{ID, {problem, {indices}}}, …} }."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from crosscheck.formats.names import Spelling
from crosscheck.formats.table import Rule, rule_from_terms, rule_from_text
from reduce import Reductions
from reduce.family import ONE, Combination, InputError, Integral
from reduce.family.grammar import quote
from reduce.family.integrals import problem_numbers
from reduce.family.lists import line_at, list_items, statements
from reduce.family.terms import TermReader

_OPENING = re.compile(r"\s*+\{\s*+\{\s*+(?:\{\s*+[0-9]|\})")
_RULE = re.compile(r"\{\s*+[0-9]++\s*+,\s*+\{\s*+[{}]")
_RULES_OPENING = re.compile(r"\s*+G\s*+\[[^][]*+\]\s*+->[^;]*+;")
_PAIR = re.compile(r"\{([^{},]++),\s*+(G\s*+\[[^][]*+\])\s*+\}")
_INDEX = re.compile(r"-?[0-9]{1,9}")


def write_fire(reductions: Reductions) -> str:
    """The tables, in which each master has the rule that it is itself, as FIRE has it."""
    spelling = Spelling(reductions.families, "mathematica")
    problems = dict(
        zip((f.name for f in reductions.families), problem_numbers(reductions.families), strict=True)
    )
    rules: dict[Integral, Combination] = {next(iter(r.target)): r.result for r in reductions}
    for master in [master for result in rules.values() for master in result]:
        rules.setdefault(master, {master: ONE})
    ids = {integral: number for number, integral in enumerate(rules, 1)}

    def terms(result: Combination) -> str:
        return ",".join(f'\n      {{{ids[i]},"{spelling.coefficient(c)}"}}' for i, c in result.items())

    entries = ",\n".join(f"    {{{ids[integral]},{{{terms(result)}}}}}" for integral, result in rules.items())
    integrals = ",\n".join(
        f"    {{{number},{{{problems[family]},{{{','.join(map(str, indices))}}}}}}}"
        for (family, indices), number in ids.items()
    )
    return f"{{\n  {{\n{entries}\n  }},\n  {{\n{integrals}\n  }}\n}}\n"


def is_fire(text: str) -> bool:
    """Whether a text without comments opens as FIRE's tables do."""
    return bool(_OPENING.match(text))


def read_fire(pieces: Iterable[str], reader: TermReader, source: str) -> Iterator[Rule]:
    """The rules of a text without comments."""
    text = "".join(pieces)
    entries, definitions = _pair(_nested_lists(text, source), source, "{rules, integrals}", list, list)
    integrals: dict[str, Integral] = {}
    for position, definition in enumerate(definitions, 1):
        where, shape = f"{source}, integral {position}", "{ID, {problem, {indices}}}"
        key, point = _pair(definition, where, shape, str, list)
        problem, indices = _pair(point, where, shape, str, list)
        if not all(isinstance(index, str) and _INDEX.fullmatch(index) for index in indices):
            raise InputError(f"{where}: its indices must be small whole numbers; correct them")
        integral = reader.integral(problem, tuple(map(int, indices)), where)
        if integrals.setdefault(key, integral) != integral:
            raise InputError(f"{where}: the ID {quote(key)} already stands for {integrals[key]}; remove one")

    def integral_of(key: str, where: str) -> Integral:
        if key not in integrals:
            raise InputError(f"{where}: the ID {quote(key)} is not in the list of integrals; add it there")
        return integrals[key]

    starts, line, counted = _RULE.finditer(text), 1, 0
    for entry in entries:
        if start := next(starts, None):
            line += text.count("\n", counted, start.start())
            counted = start.start()
        where, shape = f"{source}, line {line}", '{ID, {{ID, "coefficient"}, …}}'
        key, terms = _pair(entry, where, shape, str, list)
        pairs = (_pair(term, where, shape, str, str) for term in terms)
        right = [(integral_of(master, where), coefficient) for master, coefficient in pairs]
        yield rule_from_terms(integral_of(key, where), right, reader, source, f"line {line}")


def is_fire_rules(text: str) -> bool:
    """Whether a text without comments opens as FIRE's `.rules` files do."""
    return bool(_RULES_OPENING.match(text))


def read_fire_rules(pieces: Iterable[str], reader: TermReader, source: str) -> Iterator[Rule]:
    """Statements `G[1, {2, 1}] -> {{coefficient, G[1, {1, 2}]}, …};`, or with a sum on the right."""
    for line, statement in statements(pieces, source):
        where = f"{source}, line {line}"
        left, *rights = statement.split("->")
        if len(rights) != 1:
            raise InputError(f"{where}: {quote(statement)} is not one rule; end each rule with ';'")
        right = rights[0].strip()
        if right.startswith("{"):
            pairs = [_PAIR.fullmatch(item.strip()) for _, item in list_items(right, where)]
            if not all(pairs):
                raise InputError(f"{where}: expected pairs {{coefficient, G[…]}} on the right; correct them")
            for pair in filter(None, pairs):  # so that an error quotes the user's own text
                reader.coefficient(pair[1], where)
            right = " + ".join(f"({pair[1]})*{pair[2]}" for pair in pairs if pair) or "0"
        yield rule_from_text(left, right, reader, source, f"line {line}")


def _nested_lists(text: str, source: str) -> Any:
    """Lists of lists of strings. With square brackets for braces the file is JSON, which is quick to read."""
    if text.count("{") > text.count("}"):
        raise InputError(
            f"{source}, line {line_at(text, len(text.rstrip()))}: the file ends before '}}', "
            "so it seems truncated; write or copy it again"
        )
    try:
        return json.loads(
            text.rstrip("; \t\n").replace("{", "[").replace("}", "]"), parse_int=str, strict=False
        )
    except json.JSONDecodeError as error:
        near = quote(text[max(0, error.pos - 20) : error.pos + 20].strip())
        raise InputError(
            f"{source}, line {error.lineno}: FIRE's tables break off at {near}; correct it"
        ) from None
    except RecursionError:
        raise InputError(
            f"{source}: the braces nest far deeper than in FIRE's tables; flatten them"
        ) from None


def _pair(value: Any, where: str, shape: str, first: type, second: type) -> tuple[Any, Any]:
    if not isinstance(value, list) or [type(item) for item in value] != [first, second]:
        raise InputError(f"{where}: expected {shape}, as in FIRE's tables; correct it")
    return value[0], value[1]
