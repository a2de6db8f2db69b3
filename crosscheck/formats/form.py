"""FORM's `id` statements, as Kira writes them: num(x) stands for x, and den(x) for 1/x."""

from __future__ import annotations

import re
from collections.abc import Iterator

from crosscheck.formats.names import Spelling
from crosscheck.formats.table import Rule
from reduce import Reductions
from reduce.family import DIMENSION, InputError
from reduce.family.grammar import quote
from reduce.family.lists import without_comments
from reduce.family.terms import TermReader

_OPENING = re.compile(r"(?:\s++|[*#].*+)*+id[\s,]++\w", re.IGNORECASE)
_STATEMENT = re.compile(r"id[\s,]++([^=]++)=([^=]*+)", re.IGNORECASE)
_INTEGRAL = re.compile(r"\b(?!num\(|den\()([A-Za-z]\w*+)\(([-+0-9,\s]++)\)")
_FACTOR = re.compile(r"(?:\(([^()]*)\)|(\w+))(\^[0-9]+)?")


def write_form(reductions: Reductions) -> str:
    """One `id` statement for each target. A comment gives the declarations that they need."""
    families = reductions.families
    spelling = Spelling(families, "form")
    symbols = sorted({spelling.symbols.get(name, name) for family in families for name in family.invariants})
    heads = [spelling.heads.get(family.name, family.name) for family in families]
    lines = [
        *(f"* {line}" for line in spelling.preamble(families)),
        "* num(x) is x and den(x) is 1/x. Declare:",
        f"* Symbols {', '.join([DIMENSION, *symbols])};",
        f"* CFunctions {', '.join(heads)}, num, den;",
    ]
    for reduction in reductions:
        (target,) = reduction.target
        terms = [
            f"{spelling.integral(term.master, '()')}*({_factors(spelling.coefficient(term.coefficient))})"
            for term in reduction.terms
        ]
        lines.append("\n + ".join([f"id {spelling.integral(target, '()')} =", *(terms or ["0"])]) + ";")
    return "\n".join(lines) + "\n"


def _factors(coefficient: str) -> str:
    """Each factor in a function of its own, which keeps the terms short for FORM."""
    top, _, bottom = coefficient.partition("/")
    return "-" * top.startswith("-") + "*".join(
        f"{function}({polynomial or word}){power}"
        for function, product in (("num", top), ("den", bottom))
        for polynomial, word, power in _FACTOR.findall(product)
    )


def is_form(text: str) -> bool:
    """Whether the first statement after any comments is an `id`."""
    return bool(_OPENING.match(text))


def read_form(text: str, reader: TermReader, source: str) -> Iterator[Rule]:
    """The rules of a text, which may hold comments."""
    text = without_comments(re.sub(r"(?m)^\*.*", "", text), source)
    *statements, rest = _INTEGRAL.sub(r"\1[\2]", text).split(";")
    line = 1
    for statement in statements:
        body = statement.lstrip()
        line += statement.count("\n") - body.count("\n")
        where = f"{source}, line {line}"
        if rule := _STATEMENT.fullmatch(body):
            left, right = (reader.combination(side, where, form=True) for side in rule.groups())
            yield Rule(left, right, f"line {line}")
        elif body:
            raise InputError(
                f"{where}: {quote(body)} is not one statement 'id F(…) = …;'; correct or remove it"
            )
        line += body.count("\n")
    if rest.strip():
        line += rest.rstrip().count("\n")
        raise InputError(
            f"{source}, line {line}: the file ends before ';', so it seems truncated; write or copy it again"
        )
