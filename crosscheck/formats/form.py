"""FORM's `id` and `Fill` statements, as Kira writes them: num(x) stands for x, and den(x) for 1/x."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from crosscheck.formats.names import Spelling
from crosscheck.formats.table import Rule, rule_from_text
from reduce import Reductions
from reduce.family import DIMENSION, InputError
from reduce.family.grammar import quote
from reduce.family.lists import statements, uncommented
from reduce.family.terms import TermReader

_OPENING = re.compile(r"(?:\s++|[*#].*+)*+(?:id|fill)[\s,]++\w", re.IGNORECASE)
_STATEMENT = re.compile(r"(?:id|fill)[\s,]++([^=]++)=([^=]*+)", re.IGNORECASE)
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
    """Whether the first statement after any comments is an `id` or a `Fill`."""
    return bool(_OPENING.match(text))


def read_form(pieces: Iterable[str], reader: TermReader, source: str) -> Iterator[Rule]:
    """The rules of a text, which may hold comments."""
    bare = uncommented((re.sub(r"(?m)^\*.*", "", text) for text in pieces), source)
    for line, body in statements(bare, source):
        rule = _STATEMENT.fullmatch(body)
        if not rule:
            raise InputError(
                f"{source}, line {line}: {quote(body)} is not one statement 'id F(…) = …;' or "
                "'Fill F(…) = …;'; correct or remove it"
            )
        yield rule_from_text(rule[1], rule[2], reader, source, f"line {line}", form=True)
