"""The rows of a system as exact rules with rational coefficients, for the certificate and the numerics.

Products of independent roots are linearly independent over the rational functions. So a row with roots holds
if and only if, for each such product, the rule formed by its coefficients holds.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from crosscheck.equations.model import EPS, Element, Equations
from crosscheck.equations.roots import Branch, Product
from crosscheck.formats import Rule
from reduce.family import ZERO, Coefficient, Combination, Integral
from reduce.family.linear import combine


class RowRules:
    """The rules of each row, on one branch of the roots."""

    def __init__(
        self, basis: Sequence[Element], equations: Equations, variables: Sequence[str], branch: Branch
    ) -> None:
        self._basis, self._equations, self._variables = basis, equations, variables
        self._roots, self._dependent = equations.roots, equations.roots.on_branch(branch)
        self._dlog = cache(self._dlog_of)

    def of(self, row: int) -> list[Rule]:
        """∂f_row/∂s -> Σ_j A_j f_j for each variable s and each product of roots."""
        rules = []
        for name in self._variables:
            left = self._split(self._basis[row].derivative(name, self._roots))
            terms = ((self._entry(name, row, j), f.value) for j, f in enumerate(self._basis))
            right = self._split(combine((entry, value) for entry, value in terms if entry))
            for roots in sorted({*left, *right}, key=sorted):
                rules.append(Rule(left.get(roots, {}), right.get(roots, {}), ""))
        return rules

    def _dlog_of(self, letter: int, name: str) -> Coefficient:
        value = self._equations.letters[letter].value
        return self._roots.simplified(
            (self._roots.derivative(value, name) / value).substitute(self._dependent)
        )

    def _entry(self, name: str, row: int, column: int) -> Coefficient:
        if self._equations.matrices:
            return self._equations.matrices[name][row][column]
        logarithms = self._equations.logarithms[row][column].items()
        return sum((EPS * c * self._dlog(letter, name) for letter, c in logarithms), ZERO)

    def _split(self, combination: Combination) -> dict[Product, dict[Integral, Coefficient]]:
        return self._roots.split_sum({term: c.substitute(self._dependent) for term, c in combination.items()})
