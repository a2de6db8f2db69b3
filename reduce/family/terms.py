"""Sums of integrals with rational coefficients, as targets and tables spell them.

An integral is `name[1,1]`, `F[1,1]` or `G[1,1]` for the first family, FeynCalc's `GLI["name", {1,1}]`, or
FIRE's `G[problem, {1,1}]`.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence

from flint import fmpz_mpoly

from reduce.family.coefficient import DIMENSION, ONE, Coefficient, ring_of
from reduce.family.errors import InputError
from reduce.family.expression import bounded_product, coefficient_of
from reduce.family.grammar import MAX_EXPONENT, NAME, Node, parse, quote
from reduce.family.linear import combine
from reduce.family.model import Family, Integral

MAX_INDEX = 100

_TAGGED = re.compile(r'\s*+"?(\w{1,200}+)"?\s*+,\s*+\{([^{}]*+)\}\s*+')
_INDICES = re.compile(r"\s*+[-+]?[0-9]{1,9}+\s*+(?:,\s*+[-+]?[0-9]{1,9}+\s*+)*+")
_PROBLEM = re.compile(r"[\[{]\s*+([0-9]{1,9})\s*+,\s*+\{\s*+[-+0-9][-+0-9,\s]*+\}")
_SOME_TERMS = re.compile(r"(?:[-+]?[^-+]++){1,256}+")
_MINUS_ONE = -ONE


def checked_integral(family: Family, indices: Sequence[int], where: str) -> Integral:
    """F(indices), validated. Indices of the numerators may be left out, and are then 0."""
    counts = {family.lines, family.size - family.completed, family.size}
    if len(indices) not in counts:
        allowed = " or ".join(map(str, sorted(counts)))
        raise InputError(f"{where}: {len(indices)} indices, but {family.name} takes {allowed}; correct them")
    if max(indices) > MAX_INDEX or min(indices) < -MAX_INDEX:
        raise InputError(f"{where}: an index is past the limit of {MAX_INDEX}")
    return family.integral(*indices)


def problem_numbers(families: Sequence[Family]) -> list[int]:
    """FIRE's number for each family: the digits that end its name if those differ, or else its position."""
    endings = [re.search(r"(?<![0-9])[0-9]{1,4}$", family.name) for family in families]
    numbers = [int(ending[0]) for ending in endings if ending]
    return numbers if len(set(numbers)) == len(families) > 1 else list(range(1, len(families) + 1))


def problems_in(text: str) -> set[int]:
    """The problem numbers of all `G[problem, {…}]` and `{problem, {…}}` in a text."""
    return set(map(int, _PROBLEM.findall(text)))


class TermReader:
    """Reads sums of integrals of the given families, and remembers the pieces that it has seen.

    `heads` and `symbols` give further spellings of families and of coefficients. `problems` are the problem
    numbers that the input uses: a single one means the first family.
    """

    def __init__(
        self,
        families: Sequence[Family],
        heads: Mapping[str, Family] | None = None,
        symbols: Mapping[str, Coefficient] | None = None,
        problems: Collection[int] = (),
    ) -> None:
        self.families = families
        self.spellings: set[str] = set()
        """Every name that has stood in a coefficient."""
        self._fixed = {name: value for family in families for name, value in family.fixed.items()}
        self._names = sorted({*self._fixed, *(name for family in families for name in family.invariants)})
        self._ring = ring_of(self._names)
        own = {name: Coefficient.symbol(name) for name in (DIMENSION, *self._names)}
        self._symbols = {n: Coefficient(*c.parts(self._ring)) for n, c in {**(symbols or {}), **own}.items()}
        self._heads = {"F": families[0], "G": families[0], **(heads or {})}
        self._heads |= {family.name: family for family in families}
        numbers = problems if len(problems) == 1 else problem_numbers(families)
        self.problems = {n: family for n, family in zip(numbers, families, strict=False) if n in problems}
        """The family that each of the input's problem numbers stands for."""
        self._heads |= {str(number): family for number, family in self.problems.items()}
        self._integrals: dict[str, Integral] = {}
        self._leaves: dict[Node, Coefficient] = {}

    def combination(self, text: str, where: str, *, form: bool = False) -> dict[Integral, Coefficient]:
        """Σ coefficient × integral, without zero terms. With `form`, num(x) and den(x) are x and 1/x."""
        terms = self._combination(parse(text, where, ("num", "den") * form, compact=True), where)
        if self.spellings.isdisjoint(self._fixed):
            return terms
        return {integral: fixed for integral, c in terms.items() if (fixed := self._at_fixed(c, where))}

    def coefficient(self, text: str, where: str) -> Coefficient:
        """A rational function of d and the invariants."""
        return self._at_fixed(self._coefficient(parse(text, where, compact=True), where), where)

    def integral(self, head: str, indices: Sequence[int], where: str) -> Integral:
        """The integral of the family that a name or a problem number stands for."""
        if head not in self._heads:
            names = ", ".join(family.name for family in self.families)
            if head.isdigit():
                raise InputError(
                    f"{where}: there are several problem numbers, and {head} is none of "
                    f"{', '.join(map(str, problem_numbers(self.families)))} ({names}); "
                    "give one problem a file"
                )
            raise InputError(f"{where}: the family {quote(head)} is unknown; rename it to F or {names}")
        return checked_integral(self._heads[head], indices, where)

    def _at_fixed(self, coefficient: Coefficient, where: str) -> Coefficient:
        try:
            return coefficient.substitute(self._fixed) if self._fixed else coefficient
        except ZeroDivisionError:
            setting = ", ".join(f"{name} = {value}" for name, value in self._fixed.items())
            raise InputError(
                f"{where}: a coefficient is singular at {setting}; choose other values"
            ) from None

    def _integral(self, text: str, where: str) -> Integral:
        if text not in self._integrals:
            head, _, inside = text[:-1].partition("[")
            if tagged := _TAGGED.fullmatch(inside):
                head, inside = tagged.groups()
            if not _INDICES.fullmatch(inside):
                raise InputError(
                    f"{where}: {quote(text)} is no integral; write its indices as whole numbers between "
                    f"-{MAX_INDEX} and {MAX_INDEX}, with commas"
                )
            indices = [int(index.strip()) for index in inside.split(",")]
            self._integrals[text] = self.integral(head.rstrip(), indices, where)
        return self._integrals[text]

    def _combination(self, node: Node, where: str) -> dict[Integral, Coefficient]:
        if node.kind == "integral":
            return {self._integral(node.value, where): ONE}
        if node.kind in ("sum", "negative"):
            sign = ONE if node.kind == "sum" else _MINUS_ONE
            return combine((sign, self._combination(child, where)) for child in node.children)
        inner = [child for child in node.children if _holds_integral(child)]
        if not inner and not self._coefficient(node, where):
            return {}
        if node.kind != "product" or len(inner) != 1:
            raise InputError(
                f"{where}: each term must be a coefficient times one integral, as in (d-4)*F[1,1]"
            )
        others = tuple(child for child in node.children if child is not inner[0])
        factor = self._coefficient(Node("product", None, others), where)
        terms = self._combination(inner[0], where).items()
        return {i: factor if c is ONE else bounded_product(factor, c, where) for i, c in terms if factor}

    def _coefficient(self, node: Node, where: str) -> Coefficient:
        def leaf(node: Node) -> Coefficient:
            if node not in self._leaves:
                self._leaves[node] = self._leaf(node, where)
            return self._leaves[node]

        return coefficient_of(node, where, leaf)

    def _leaf(self, node: Node, where: str) -> Coefficient:
        if node.kind == "number":
            return Coefficient(*Coefficient.of(node.value).parts(self._ring))
        if node.kind == "name":
            if node.value not in self._symbols:
                raise InputError(
                    f"{where}: the family does not know the name {quote(node.value)}; it has "
                    f"{', '.join([DIMENSION, *self._names])}. Use the same names in both"
                )
            self.spellings.add(node.value)
            return self._symbols[node.value]
        if node.kind == "polynomial":
            return self._polynomial("".join(node.value[1:-1].split()), where)
        if node.kind == "call" and node.value in ("num", "den") and len(node.children) == 1:
            return self._coefficient(
                Node("inverse" if node.value == "den" else "sum", None, node.children), where
            )
        if node.kind == "integral":
            raise InputError(f"{where}: {quote(node.value)} cannot stand in a coefficient; correct it")
        return coefficient_of(node, where)

    def _polynomial(self, text: str, where: str) -> Coefficient:
        names = set(NAME.findall(text))
        if not names.issubset(self._ring.names()):
            return self._coefficient(parse(text, where), where)
        self.spellings |= names
        # The grammar has admitted only numbers, known names, + - * and small powers to FLINT's faster parser.
        first, *rest = (fmpz_mpoly(terms, self._ring) for terms in _SOME_TERMS.findall(text))
        polynomial = sum(rest, first)
        if max(polynomial.degrees()) > MAX_EXPONENT:
            raise InputError(f"{where}: an exponent is past the limit of {MAX_EXPONENT}")
        return Coefficient(polynomial)


def _holds_integral(node: Node) -> bool:
    return node.kind == "integral" or any(map(_holds_integral, node.children))
