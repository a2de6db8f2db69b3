"""Text with square roots, logarithms and abbreviations, which the reader of sums does not know.

Each is replaced by a name, and the reader of sums is told of those names.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence

from crosscheck.equations.model import Letter
from crosscheck.equations.roots import Roots
from crosscheck.formats.names import Spelling
from crosscheck.formats.reader import DIMENSION_SPELLINGS
from reduce.family import DIMENSION, ZERO, Coefficient, Combination, Family, InputError
from reduce.family.grammar import MAX_NESTING, NAME, quote
from reduce.family.operators import partial_derivative
from reduce.family.terms import TermReader

_LONGEST_EXPANSION = 10_000_000
_START = r"(?<![A-Za-z_])(?<![A-Za-z_][0-9])"  # 2Sqrt[x] is a product
_ROOT = re.compile(rf"{_START}(?:Sqrt|sqrt)\s*+[\[(]")
_LOGARITHM = re.compile(rf"{_START}(?:Log|log|ln)\s*+[\[(]")
_DERIVATIVE = re.compile(rf"{_START}D\s*+\[")
_HALF_POWER = re.compile(
    r"(?:\^|\*\*)\s*+(-?)\s*+\(\s*+(-?)\s*+(\()?+\s*+([0-9]{0,3}[13579])\s*+/\s*+2\s*+(?(3)\)\s*+)\)"
)
_WORD = re.compile(rf"{NAME.pattern}(?:\s*+\[\s*+[0-9]++\s*+\])?+")
_BRACKET = re.compile(r"[][()]")


class ExpressionReader:
    """Reads the entries of one basis and of its equations, which share their roots and abbreviations."""

    def __init__(self, families: Sequence[Family], rename: Mapping[str, str] | None = None) -> None:
        self.families, self.rename = families, rename
        self.invariants = sorted({name for family in families for name in family.invariants})
        self.own_names = {
            DIMENSION,
            *self.invariants,
            *(name for family in families for name in family.fixed),
        }
        self.roots = Roots(self.own_names)
        self.letters: list[Letter] = []
        self._logarithms: dict[str, int] = {}
        self._stem = "Log" + "_" * (1 + max(name.count("_") for name in self.own_names))
        self._abbreviations: dict[str, str] = {}
        self._meanings: dict[str, str] = {}
        self._seen: dict[tuple[str, str], str] = {}
        spelling = Spelling(families, "mathematica")
        self._heads = {spelling.heads[f.name]: f for f in families if f.name in spelling.heads}
        self._symbols = dict(DIMENSION_SPELLINGS)
        self._symbols |= {word: Coefficient.symbol(name) for name, word in spelling.symbols.items()}
        self._readers: dict[bool, TermReader] = {}

    def is_taken(self, name: str) -> bool:
        """Whether a name means something without an abbreviation."""
        return (self.rename or {}).get(name, name) in {*self.own_names, *self._symbols}

    def symbol(self, name: str) -> str:
        """Our name for what a file calls so."""
        renamed = (self.rename or {}).get(name, name)
        meaning = self._symbols.get(renamed) if renamed not in self.own_names else None
        return renamed if meaning is None else str(meaning)

    def abbreviate(self, name: str, text: str, where: str) -> None:
        """Let `name`, such as r1 or W[1], stand for the text, which may use other abbreviations."""
        if not _WORD.fullmatch(name) or self.is_taken(name):
            raise InputError(f"{where}: {quote(name)} cannot be an abbreviation; take a new name, such as r1")
        key = "".join(name.split())
        if self._abbreviations.setdefault(key, text).split() != text.split():
            raise InputError(f"{where}: {key} already stands for something else; remove one of the two")
        self._meanings.clear()

    def holds_integrals(self, text: str, where: str) -> bool:
        return "[" in self._without_roots(self._expanded(text, where), where)

    def combination(self, text: str, where: str) -> Combination:
        """A sum of integrals, whose coefficients may hold roots."""
        text = self._without_roots(self._expanded(text, where), where)
        for found in _DERIVATIVE.finditer(text):
            inside = text[found.end() : _closing(text, found.end(), where)]
            if not self.roots.radicands.keys().isdisjoint(NAME.findall(inside)):
                raise InputError(f"{where}: a square root cannot stand inside D[…]; apply the product rule")
        return self._reader().combination(text, where)

    def coefficient(self, text: str, where: str, *, deferred: bool = False) -> Coefficient:
        """A function of d, the invariants and roots. If `deferred`, it stays text until algebra needs it."""
        if text.strip() == "0":
            return ZERO
        text = self._without_roots(self._expanded(text, where), where)
        if _LOGARITHM.search(text):
            raise InputError(f"{where}: a logarithm may stand only in the one matrix A of df = eps dA f")
        return self._reader(deferred).coefficient(text, where)

    def logarithms(self, text: str, where: str) -> dict[int, Coefficient]:
        """Σ constant × Log[letter], as the constants by the positions of their letters in `letters`."""
        if text.strip() == "0":
            return {}
        text = _replaced(text, _LOGARITHM, lambda inside: self._logarithm(inside, where), where)
        value = self.coefficient(text, where)
        names = sorted(value.names & self._logarithms.keys(), key=self._logarithms.__getitem__)
        parts = {name: partial_derivative(value, name) for name in names}
        constant_roots = {name for name, radicand in self.roots.radicands.items() if not radicand.names}
        others = value - sum((c * Coefficient.symbol(name) for name, c in parts.items()), ZERO)
        if any(c.names - {DIMENSION, *constant_roots} for c in (others, *parts.values())):
            raise InputError(
                f"{where}: each entry of a single matrix must be a sum of numbers times Log[…]; give other "
                f"equations as one matrix for each invariant: {{{(self.invariants or 's')[0]} -> {{{{…}}}}}}"
            )
        return {self._logarithms[name]: c for name, c in parts.items()}

    def _reader(self, deferred: bool = False) -> TermReader:
        if deferred not in self._readers:
            self._readers[deferred] = TermReader(
                self.families, self._heads, self._symbols, rename=self.rename, deferred=deferred
            )
        return self._readers[deferred]

    def _declared(self, name: str) -> str:
        if name not in self._symbols:
            self._symbols[name] = Coefficient.symbol(name)
            self._readers.clear()
        return f" {name} "

    def _expanded(self, text: str, where: str, within: tuple[str, ...] = ()) -> str:
        """The text without abbreviations. `within` are those whose meaning it is a part of."""
        room = _LONGEST_EXPANSION

        def meaning(word: re.Match[str]) -> str:
            nonlocal room
            if (key := "".join(word[0].split())) not in self._abbreviations:
                return word[0]
            if key in within or len(within) > MAX_NESTING:
                raise InputError(f"{where}: the abbreviation {key} is defined through itself; correct it")
            if key not in self._meanings:
                self._meanings[key] = f"({self._expanded(self._abbreviations[key], where, (*within, key))})"
            room -= len(self._meanings[key])
            if room < 0:
                raise InputError(f"{where}: its abbreviations expand past {_LONGEST_EXPANSION:,} characters")
            return self._meanings[key]

        return _WORD.sub(meaning, text) if self._abbreviations else text

    def _without_roots(self, text: str, where: str) -> str:
        """The text with a name for each Sqrt[x], x^(3/2) and imaginary unit I."""
        if "I" in text and not self.is_taken("I"):
            text = re.sub(rf"{_START}I\b(?!\s*+\[)", " Sqrt[-1]", text)
        while power := _HALF_POWER.search(text):
            start, sign = _base_before(text, power.start(), where), "-" * (power[1] != power[2])
            text = (
                f"{text[:start]} Sqrt[{text[start : power.start()]}]^({sign}{power[4]}){text[power.end() :]}"
            )
        return _replaced(text, _ROOT, lambda inside: self._root(inside, where), where)

    def _root(self, inside: str, where: str) -> str:
        if ("root", inside) not in self._seen:
            if _ROOT.search(inside):
                raise InputError(
                    f"{where}: nested square roots are not read; choose variables that remove one"
                )
            radicand = self._reader().coefficient(inside, where)
            self._seen["root", inside] = (
                self._declared(self.roots.name_of(radicand, where)) if radicand else "(0)"
            )
        return self._seen["root", inside]

    def _logarithm(self, inside: str, where: str) -> str:
        if ("logarithm", inside) not in self._seen:
            value = self.coefficient(inside, where)
            if not value or DIMENSION in value.names:
                raise InputError(
                    f"{where}: the letter {quote(inside.strip())} is zero or holds d; correct it"
                )
            values = [letter.value for letter in self.letters]
            if value not in values:
                self.letters.append(Letter(value, " ".join(inside.split())))
            position = [*values, value].index(value)
            self._logarithms[name := f"{self._stem}{position + 1}"] = position
            self._seen["logarithm", inside] = self._declared(name)
        return self._seen["logarithm", inside]


def _closing(text: str, start: int, where: str) -> int:
    """The position of the bracket that closes the one before `start`."""
    depth = 1
    for bracket in _BRACKET.finditer(text, start):
        depth += 1 if bracket[0] in "[(" else -1
        if not depth:
            return bracket.start()
        if depth > MAX_NESTING:
            raise InputError(f"{where}: nested deeper than the limit of {MAX_NESTING}; flatten it")
    raise InputError(f"{where}: the bracket before {quote(text[start:].strip(), 30)} never closes")


def _replaced(text: str, function: re.Pattern[str], replacement: Callable[[str], str], where: str) -> str:
    """The text with each call of a function replaced by what `replacement` makes of its argument."""
    pieces, done = [], 0
    while call := function.search(text, done):
        end = _closing(text, call.end(), where)
        pieces += [text[done : call.start()], replacement(text[call.end() : end])]
        done = end + 1
    return "".join([*pieces, text[done:]])


def _base_before(text: str, end: int, where: str) -> int:
    """Where the name, number or bracket begins that ends before `end`."""
    start, depth = len(text[:end].rstrip()), 0
    while start and (depth or text[start - 1] in ")]"):
        start -= 1
        depth += (text[start] in ")]") - (text[start] in "([")
        if not depth and text[start] == "(":
            return start
    if word := re.search(rf"(?:{NAME.pattern}|[0-9.]+)\Z", text[max(0, start - 300) : start]):
        return start - len(word[0])
    raise InputError(f"{where}: a half power has no base; correct it")
