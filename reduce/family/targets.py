"""Targets: `2,1,1`, `F[2,1,1]`, or a sum of integrals with rational coefficients; and lists of them."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence

from reduce.family.errors import InputError
from reduce.family.grammar import plain_signs, quote
from reduce.family.lists import is_list, list_items, without_comments
from reduce.family.model import Combination, Family
from reduce.family.terms import TermReader, problems_in
from reduce.family.text import read_text

_SPACED = re.compile(r"-?[0-9]++(?:[\s;]++-?[0-9]++)++")


def parse_target(text: str, family: Family, others: Sequence[Family] = (), where: str = "") -> Combination:
    """Read a target. `F[…]` and bare indices mean `family`; a family's name may stand in place of `F`."""
    reader = TermReader((family, *others), problems=problems_in(text))
    return _target(plain_signs(text), reader, where or f"target {quote(text)}")


def read_targets(path: str | os.PathLike[str], families: Sequence[Family]) -> list[Combination]:
    """Read a list of targets: one a line, as Kira has them, or a Mathematica list wrapped anywhere."""
    text = without_comments(read_text(path), str(path))
    lines = [(number, line.rstrip(", \t")) for number, line in enumerate(text.split("\n"), 1)]
    entries = [(number, line) for number, line in lines if line.strip()]
    one_a_line = all(
        re.fullmatch(r"\s*+\{[-+\d\s,]++\}|\s*+\{[\d\s]++,\s*+\{[^{}]++\}\}", e[1]) for e in entries
    )
    if is_list(text) and not one_a_line:
        entries = list(list_items(text, str(path)))
    if not entries:
        raise InputError(f"{path}: the file lists no target; write one a line, as in 2,1,1")
    reader = TermReader(families, problems=problems_in(text))
    return [_target(entry, reader, f"{path}, line {number}") for number, entry in entries]


def _target(text: str, reader: TermReader, where: str) -> Combination:
    text = text.strip()
    if text[:1] + text[-1:] in ("[]", "{}", "()") and "[" not in text[1:]:
        text = text[1:-1].strip()
    if _SPACED.fullmatch(text):
        text = re.sub(r"[\s;]+", ",", text)
    target = reader.combination(text if "[" in text else f"F[{text}]", where)
    if not target:
        raise InputError(f"{where}: its terms cancel, so there is nothing to reduce; remove it")
    return target
