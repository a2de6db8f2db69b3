"""Kira's equation format: one term a line, and a blank line after each block of terms that sums to zero."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

from crosscheck.formats.names import Spelling
from crosscheck.formats.table import Rule
from reduce import Reductions
from reduce.family import ONE, Combination, InputError
from reduce.family.linear import combine
from reduce.family.lists import without_comments
from reduce.family.terms import TermReader


def write_equations(reductions: Reductions) -> str:
    """For each reduction, minus the target and then the terms of its result."""
    spelling = Spelling(reductions.families, "kira")
    blocks = (
        spelling.terms(combine([(-ONE, reduction.target)])) + spelling.terms(reduction.result)
        for reduction in reductions
    )
    return "".join("\n".join(block) + "\n\n" for block in blocks)


def read_equations(text: str, reader: TermReader, source: str) -> list[Rule]:
    """The equations of a text, which may hold comments.

    If each begins with ±1 times an integral, they are rules for those integrals; otherwise plain relations.
    """
    blocks = list(_blocks(text, reader, source))
    solved = all(len(terms[0]) == 1 and next(iter(terms[0].values())) in (1, -1) for _, terms in blocks)
    rules = []
    for line, (first, *rest) in blocks:
        if solved:
            ((target, sign),) = first.items()
            rules.append(Rule({target: ONE}, combine((-sign, term) for term in rest), f"line {line}"))
        else:
            rules.append(Rule(combine((ONE, term) for term in (first, *rest)), {}, f"line {line}"))
    return rules


def _blocks(text: str, reader: TermReader, source: str) -> Iterator[tuple[int, list[Combination]]]:
    typed = text.split("\n")  # a line that holds only a comment does not end a block
    lines = enumerate(without_comments(text, source).split("\n"), 1)
    for _, block in groupby(lines, lambda line: bool(typed[line[0] - 1].strip())):
        if entries := [(number, line) for number, line in block if line.strip()]:
            for number, line in entries:
                if "=" in line or "->" in line:
                    raise InputError(
                        f"{source}, line {number}: a rule must stand in a list; "
                        "write {F[…] -> …, F[…] -> …}, or export with --format mathematica or json"
                    )
            yield entries[0][0], [reader.combination(line, f"{source}, line {n}") for n, line in entries]
