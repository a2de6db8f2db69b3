"""Mathematica lists: the rules of Kira, FIRE and FeynCalc, and NeatIBP's expressions that are zero."""

from __future__ import annotations

import re
from collections.abc import Iterator

from crosscheck.formats.names import Spelling
from crosscheck.formats.table import Rule
from reduce import Reductions
from reduce.family import InputError, single_integral
from reduce.family.lists import list_items
from reduce.family.terms import TermReader

_ARROW = re.compile(r"->|:>|==|\\\[Rule\]")


def write_mathematica(reductions: Reductions) -> str:
    """A list of rules, laid out as Kira does."""
    spelling = Spelling(reductions.families, "mathematica")
    rules = []
    for reduction in reductions:
        target = single_integral(reduction.target)
        left = spelling.integral(target) if target else " + ".join(spelling.terms(reduction.target))
        rules.append("\n + ".join([f"{left} ->", *(spelling.terms(reduction.result) or ["0"])]))
    comments = "".join(f"(* {line} *)\n" for line in spelling.preamble(reductions.families))
    return comments + "{\n" + "\n,\n".join(rules) + "\n}\n"


def read_mathematica(text: str, reader: TermReader, source: str) -> Iterator[Rule]:
    """The rules of a text without comments."""
    for position, (line, item) in enumerate(list_items(text, source), 1):
        place = f"line {line}, entry {position}"
        where = f"{source}, {place}"
        left, *right = _ARROW.split(item)
        if len(right) > 1:
            raise InputError(f"{where}: two rules run into each other; put a comma between them")
        sides = reader.combination(left, where), reader.combination(right[0], where) if right else {}
        yield Rule(*sides, place)
