"""Kira's equation format: one term a line, and a blank line after each block of terms that sums to zero."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import groupby, pairwise
from typing import NamedTuple

from crosscheck.formats.names import Spelling
from crosscheck.formats.table import TABLE_KINDS, QuotedRule, Rule
from reduce import Reductions
from reduce.family import ONE, Combination, InputError, combination_text
from reduce.family.grammar import quote
from reduce.family.linear import combine
from reduce.family.lists import uncommented
from reduce.family.targets import KiraLine
from reduce.family.terms import TermReader

_COMMENT_LINE = re.compile(r"^[ \t]*+#.*", re.MULTILINE)
_WEIGHT = re.compile(r"\s*+[0-9]++\s*+[*(]")


def write_equations(reductions: Reductions) -> str:
    """For each reduction, minus the target and then the terms of its result."""
    spelling = Spelling(reductions.families, "kira")
    blocks = (
        spelling.terms(combine([(-ONE, reduction.target)])) + spelling.terms(reduction.result)
        for reduction in reductions
    )
    return "".join("\n".join(block) + "\n\n" for block in blocks)


def read_equations(pieces: Iterable[str], reader: TermReader, source: str) -> list[Rule]:
    """The equations of a text, which may hold comments.

    If each begins with ±1 times an integral, they are rules for those integrals; otherwise bare relations.
    """
    blocks = list(_blocks(pieces, reader, source))
    solved = all(len(b.terms[0]) == 1 and next(iter(b.terms[0].values())) in (1, -1) for b in blocks)
    rules = []
    for block in blocks:
        first, *rest = block.terms
        if solved:
            ((target, sign),) = first.items()
            factor = -ONE if sign == 1 else ONE
            left, right = {target: ONE}, combine((factor, term) for term in rest)
        else:
            left, right = combine((ONE, term) for term in block.terms), {}
        rules.append(QuotedRule.of(left, right, f"line {block.line}", partial(_quoted, block.lines, reader)))
    return rules


class _Block(NamedTuple):
    """One equation: its first line's number, and the text and the value of each line."""

    line: int
    lines: list[str]
    terms: list[Combination]


def _quoted(lines: Iterable[str], reader: TermReader) -> str:
    def term(line: str) -> str:
        if (kira := KiraLine.of(line)) is None or (kira.has_dash and kira.coefficient):
            return f"({reader.respelt(line)})"
        integral = combination_text(kira._replace(coefficient="").term(reader, ""))
        return f"({reader.respelt(kira.coefficient) or 1})*({integral})"

    return " + ".join(map(term, lines)) + " -> 0"


def _lines(pieces: Iterable[str], source: str) -> Iterator[str | None]:
    """Each line without its comments, and None for a line that holds only a `#` comment."""
    marked = (_COMMENT_LINE.sub("\x1a", text) for text in pieces)
    text = "".join(uncommented(marked, source))
    return (None if line == "\x1a" else line for line in text.split("\n"))


def _blocks(pieces: Iterable[str], reader: TermReader, source: str) -> Iterator[_Block]:
    numbered = enumerate(_lines(pieces, source), 1)
    for is_blank, group in groupby(numbered, lambda entry: entry[1] is not None and not entry[1].strip()):
        lines = [(number, line) for number, line in group if line and not is_blank]
        for (number, _), (following, _) in pairwise(lines):
            if following > number + 1:
                raise InputError(
                    f"{source}, line {number + 1}: Kira's two readers differ on a comment line between "
                    "terms: it ends a sum in a list of masters or extra relations, but not in a system of "
                    "equations. Add a blank line if the equation ends here, or else remove the comment"
                )
        if lines:
            terms = [_term(line, reader, f"{source}, line {number}") for number, line in lines]
            yield _Block(lines[0][0], [line for _, line in lines], terms)


def _term(line: str, reader: TermReader, where: str) -> Combination:
    if "=" in line or "->" in line:
        raise InputError(
            f"{where}: a rule must stand in a list, as in {{F[…] -> …, F[…] -> …}}; {TABLE_KINDS}"
        )
    if "[" not in line:
        if _WEIGHT.match(line):
            raise InputError(
                f"{where}: {quote(line.strip())} has an integer weight in place of an integral, and only "
                "Kira's own run knows what it stands for; write the equations with indices"
            )
        raise InputError(f"{where}: {quote(line.strip())} holds no integral; {TABLE_KINDS}")
    kira = KiraLine.of(line)
    if kira is None or (kira.has_dash and kira.coefficient):
        return reader.combination(line, where)
    if kira.has_dash:
        raise InputError(f"{where}: this lists integrals, not rules; give it with --targets to reduce them")
    return kira.term(reader, where)
