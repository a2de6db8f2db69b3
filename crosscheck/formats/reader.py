"""Reading a table, whose format is told by its content."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Sequence

from crosscheck.formats.equations import read_equations
from crosscheck.formats.fire import is_fire, read_fire
from crosscheck.formats.form import is_form, read_form
from crosscheck.formats.mathematica import read_mathematica
from crosscheck.formats.names import Spelling
from crosscheck.formats.native import is_json, read_json
from crosscheck.formats.table import Rule, Table
from reduce.family import DIMENSION, Coefficient, Family, InputError
from reduce.family.lists import is_list, without_comments
from reduce.family.terms import TermReader, problems_in
from reduce.family.text import read_text

_D = Coefficient.symbol(DIMENSION)
_DIMENSION_SPELLINGS = {"D": _D} | dict.fromkeys(("eps", "ep", "epsilon", "Epsilon"), (4 - _D) / 2)
_ARITHMETIC = re.compile(r"[-+*/=>(]")
_INDICES = re.compile(r"\[[^][]*+\]")


def read_table(path: str | os.PathLike[str], families: Sequence[Family]) -> Table:
    """Read a table of Kira, FIRE, FeynCalc, NeatIBP or ibpcheck. `F` and `G` mean the first family."""
    return parse_table(read_text(path), families, str(path))


def parse_table(text: str, families: Sequence[Family], source: str = "table") -> Table:
    """As `read_table`, from text with Unix line ends; `source` names it in errors."""
    read: Callable[[str, TermReader, str], Iterable[Rule]]
    if is_json(text):
        kind, language, read = "ibpcheck's JSON", "mathematica", read_json
    elif is_form(text):
        kind, language, read = "FORM statements", "form", read_form
    elif is_fire(bare := without_comments(text, source)):
        kind, language, read, text = "FIRE's tables", "mathematica", read_fire, bare
    elif is_list(bare):
        kind, language, read, text = "a Mathematica list", "mathematica", read_mathematica, bare
    else:
        kind, language, read = "Kira's equations", "kira", read_equations
    spelling = Spelling(families, language)
    symbols = _DIMENSION_SPELLINGS | {
        word: Coefficient.symbol(name) for name, word in spelling.symbols.items()
    }
    heads = {spelling.heads[family.name]: family for family in families if family.name in spelling.heads}
    reader = TermReader(families, heads, symbols, problems_in(text))
    rules = tuple(read(text, reader, source))
    if not rules:
        raise InputError(f"{source}: the table is empty, so nothing can be checked; write or copy it again")
    if read in (read_mathematica, read_equations) and not _ARITHMETIC.search(_INDICES.sub("", bare)):
        raise InputError(f"{source}: this lists integrals, not rules; give it with --targets to reduce them")
    own = {DIMENSION, *(name for family in families for name in (*family.invariants, *family.fixed))}
    meanings = {word: symbols[word] for word in sorted(reader.spellings - own)}
    notes = [f"The table's {word} is read as {value}." for word, value in meanings.items()]
    if len(families) > 1:
        notes += [f"Problem {number} is read as {family.name}." for number, family in reader.problems.items()]
    names = (reader.spellings & own).union(*(value.names for value in meanings.values()))
    return Table(source, kind, rules, frozenset(names), tuple(notes))
