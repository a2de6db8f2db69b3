"""Baikov polynomials, which are fixed up to a factor free of x1 … xN."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from random import Random

from flint import fmpq, fmpq_mat

from crosscheck.audit.kinds.base import Checks, Guess, Judge
from crosscheck.audit.readings import Reading
from crosscheck.audit.trees import number, rational, substituted, times, tree_of
from crosscheck.diagnosis.conventions import display
from crosscheck.verdicts import Check, Status
from reduce.baikov.polynomial import baikov_polynomial
from reduce.family import DIMENSION, ZERO, Coefficient, InputError
from reduce.family.coefficient import ring_of
from reduce.family.grammar import Node
from reduce.family.linear import Span
from reduce.family.model import Pair

POINTS = 4
MAX_WRONG_TERMS = 2


class PolynomialJudge(Judge):
    noun, group = "polynomial", "Polynomials"
    optional = ("cut",)
    operations = ("replace", "substitute", "propagators")

    def read(self) -> None:
        self.family = family = self.scope.own_family()
        self.variables = [f"x{a + 1}" for a in range(family.size)]
        if clash := set(self.variables) & set(family.invariants):
            raise InputError(f"{self.where}: the invariant {min(clash)} is named like a variable; rename it")
        # A variable that the family does not have is a misprint like any other.
        self.strays = set(re.findall(r"x[0-9]+\b", self.printed.text)) - self.scope.symbols
        self.scope.declare({*self.variables, *self.strays})
        positions = self.claim.texts("cut")
        if any(f"x{position}" not in self.variables for position in positions):
            raise InputError(f"{self.where}, cut: give positions from 1 to {family.size}")
        self.cut = {f"x{position}": 0 for position in positions}

    def validate(self, reading: Reading) -> Coefficient:
        scales = {
            self.variables[a]: times(number(scale), Node("name", self.variables[a]))
            for (name, a), scale in reading.convention.scales.items()
            if name == self.family.name
        }
        tree = self.methods.once((self, reading.text), lambda: self.scope.scalar(reading.text))
        value = rational(reading.adjust(substituted(reading.substitute(tree), scales)), self.where)
        if value is None:
            raise InputError(f"{self.where}: a polynomial may hold no function, root or irrational constant")
        return value

    @cached_property
    def computed(self) -> Coefficient:
        names = [*self.variables, *self.family.invariants]
        ring = ring_of(names)
        images = [ring.gen(ring.variable_to_index(name)) for name in names]
        polynomial = baikov_polynomial(self.family).polynomial.compose(*images, ctx=ring)
        return Coefficient(polynomial).substitute(self.cut)

    def holds(self, reading: Reading) -> bool:
        value = self.validate(reading)
        if not value or not self.computed:
            return value == self.computed
        return (value / self.computed).names <= set(self.family.invariants)

    def same(self, first: Reading, second: Reading) -> bool:
        return self.validate(first) == self.validate(second)

    def checks(self, reading: Reading) -> Checks:
        if self.holds(reading):
            exact = Check(Status.AGREE, "it equals the derived polynomial up to a constant factor")
        else:
            exact = Check(Status.MISMATCH, "it is no constant multiple of the derived polynomial")
        return {"baikov": exact, "numerics": self._by_determinants(self.validate(reading))}

    def _by_determinants(self, value: Coefficient) -> Check:
        """Choose scalar products, and compare with their Gram determinant at the x that they give."""
        family, random = self.family, Random(self.methods.options.seed)

        def drawn() -> Fraction:
            return Fraction(random.randrange(1, 10**9), random.randrange(1, 10**9))

        invariants = {name: drawn() for name in family.invariants}
        span: Span[Pair, int] = Span()
        for a, propagator in enumerate(family.propagators):
            span.add(a, propagator.products)
        weights = {pair: span.split({pair: Coefficient.of(1)})[0] for pair in family.pairs}
        pairs = []
        for _ in range(POINTS):
            point = {name: drawn() for name in sorted({*self.variables, *self.strays, DIMENSION})}
            point |= invariants | dict.fromkeys(self.cut, Fraction(0))
            shifts = [
                point[x] - p.constant.value(point)
                for x, p in zip(self.variables, family.propagators, strict=True)
            ]
            products = {
                pair: sum(w.value(point) * shifts[a] for a, w in row.items()) for pair, row in weights.items()
            }
            for i, row in enumerate(family.gram, family.loops):
                products |= {(i, j): entry.value(point) for j, entry in enumerate(row, family.loops)}
            size = range(len(family.momenta))
            gram = [[fmpq(*products[min(i, j), max(i, j)].as_integer_ratio()) for j in size] for i in size]
            free = point | {name: drawn() for name in self.cut}
            pairs.append((fmpq(*value.value(free).as_integer_ratio()), fmpq_mat(gram).det()))
        if all(a * pairs[0][1] == b * pairs[0][0] and (a == 0) == (b == 0) for a, b in pairs):
            return Check(
                Status.AGREE, f"it is one multiple of the Gram determinant at {POINTS} rational points"
            )
        return Check(Status.MISMATCH, "its ratio to the Gram determinant changes from point to point")

    @cached_property
    def nearest(self) -> Coefficient:
        """The multiple of the computed polynomial that shares the most terms with the printed one."""
        printed = self.validate(self.printed)
        ring = ring_of(printed.names | self.computed.names)
        (top, bottom), ours = printed.parts(ring), dict(self.computed.parts(ring)[0].terms())
        ratios = Counter(Fraction(int(c), int(ours[m])) for m, c in top.terms() if m in ours)
        return self.computed * (ratios.most_common(1)[0][0] if ratios else 1) / Coefficient(bottom)

    def guesses(self) -> Iterator[Guess]:
        printed = self.validate(self.printed)
        missing = self.nearest - printed
        if len(missing.numerator) <= MAX_WRONG_TERMS and 2 * len(missing.numerator) < len(printed.numerator):
            yield f"{display(missing)} is added", Reading(self.printed.text, added=tree_of(missing))

    def formulae(self, holds: bool) -> Mapping[str, str]:
        printed = self.validate(self.printed)
        if holds or printed == ZERO:
            return {"printed": self.printed.text}
        return {
            "printed": self.printed.text,
            "computed": str(self.nearest),
            "printed minus computed": str(printed - self.nearest),
        }
