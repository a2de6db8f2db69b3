"""Formulae: `left` equals `printed`. In either, the engines supply coefficient(master, integral)."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from random import Random

from mpmath import mp

from crosscheck.audit.claims import checked_table
from crosscheck.audit.evaluation import compare, estimate
from crosscheck.audit.kinds.base import (
    FORMULA_OPERATIONS,
    Checks,
    Guess,
    Judge,
    Keys,
    factor_guess,
    values_text,
    worst,
)
from crosscheck.audit.methods import Decomposition
from crosscheck.audit.ratios import simple_number
from crosscheck.audit.readings import Reading
from crosscheck.audit.trees import names_in, number, rational, times, tree_of, walk
from crosscheck.diagnosis.conventions import joined
from crosscheck.verdicts import Check, Status
from reduce.family import ONE, ZERO, Coefficient, Combination, InputError, Integral, UndecidedError
from reduce.family.document import checked_list, checked_text
from reduce.family.grammar import Node, quote
from reduce.family.linear import combine
from reduce.family.reader import parse_number

DIGITS = 8
RANDOM_POINTS = 2


class CoefficientUser(Judge):
    """A claim whose expressions may hold coefficient(master, integral)."""

    def calls(self, tree: Node) -> list[tuple[Integral, Combination]]:
        """The master and the target of each coefficient(…) in the tree."""
        found = []
        for node in walk(tree):
            if node[:2] == ("call", "coefficient"):
                master, target = (
                    self.scope.integral(node.children[0]),
                    self.scope.combination(node.children[1]),
                )
                if master not in self.setting.labels[master.family].values():
                    raise InputError(
                        f"{self.where}: {master} is no labelled master; list it in a claim of kind masters"
                    )
                if not target or any(integral.family != master.family for integral in target):
                    raise InputError(
                        f"{self.where}: a coefficient needs an integral of the family of {master}"
                    )
                found.append((master, target))
        return found

    def decomposition(self, target: Combination) -> Decomposition:
        masters = list(self.setting.labels[next(iter(target)).family].values())
        return self.methods.once(("terms", *target.items()), lambda: self.methods.decompose(target, masters))

    def resolved(self, tree: Node) -> Node:
        """The tree with the computed coefficients put in."""
        if tree[:2] == ("call", "coefficient"):
            master, target = self.calls(tree)[0]
            return tree_of(self.decomposition(target).terms.get(master, ZERO))
        return tree._replace(children=tuple(map(self.resolved, tree.children))) if tree.children else tree


class IdentityJudge(CoefficientUser):
    noun, group = "formula", "Formulae"
    required: Keys = ("left",)
    optional: Keys = ("for", "at", "symbols")
    operations: Keys = FORMULA_OPERATIONS

    def read(self) -> None:
        where = f"{self.where}, at"
        self.points = [
            {
                name: parse_number(checked_text(text, where), where)
                for name, text in checked_table(point, where).items()
            }
            for point in checked_list(self.claim.entries.get("at", ""), where)
        ]
        if any(point.keys() != self.points[0].keys() for point in self.points):
            raise InputError(f"{where}: give the same names at every point")
        self.scope.declare([*self.claim.texts("symbols"), *(self.points[0] if self.points else ())])
        self.scope.special.add("coefficient")
        self.cases = self.instances()
        self.lefts = [self.scope.scalar(self.left_text(), case) for case in self.cases]
        if not any(map(self.calls, self.lefts)):
            self.method = "numerics"

    def left_text(self) -> str:
        return self.claim.text("left")

    def validate(self, reading: Reading) -> list[tuple[Integral, Combination]]:
        trees = [*self.lefts, *(self.scope.scalar(reading.text, case) for case in self.cases)]
        for tree in trees:
            rational(tree, self.where)
        return [call for tree in trees for call in self.calls(tree)]

    def sides(self, reading: Reading) -> list[tuple[Node, Node]]:
        """The computed and the printed side in each case."""
        return [
            (
                self.resolved(left),
                self.resolved(reading.adjust(reading.substitute(self.scope.scalar(reading.text, case)))),
            )
            for left, case in zip(self.lefts, self.cases, strict=True)
        ]

    def _points(self, *trees: Node) -> list[dict[str, Fraction]]:
        """The claim's points, with random positive values for the names that they leave open."""
        random = Random(self.methods.options.seed)
        names = sorted(self.scope.symbols & set().union(*map(names_in, trees)))
        return [
            {name: Fraction(random.randrange(1100, 2900), 997) for name in names} | point
            for point in self.points or [{}] * RANDOM_POINTS
        ]

    def _equal(self, left: Node, right: Node) -> Check:
        ours, theirs = rational(left, self.where), rational(right, self.where)
        if ours is not None and theirs is not None:
            if ours == theirs:
                return Check(Status.AGREE, "the two sides are the same rational function")
            return Check(Status.MISMATCH, "the two sides are different rational functions")
        checks = []
        for point in self._points(left, right):
            a = self.methods.once((left, *point.items()), lambda: estimate(left, point))  # noqa: B023
            b = estimate(right, point)
            size = max(abs(a.value), abs(b.value)) if a.value and b.value else a.size + b.size
            with mp.workdps(50):
                status, digits = compare(a.value - b.value, a.error + b.error, size, DIGITS)
            words = {
                Status.AGREE: "the two sides are equal numerically",
                Status.MISMATCH: f"{mp.nstr(b.value, 10)} is printed and {mp.nstr(a.value, 10)} computed",
                Status.INCONCLUSIVE: "the error is too large; let every integral converge well",
            }[status]
            place = f" at {values_text(point)}" * (status is not Status.AGREE and bool(point))
            evidence = {"digits": digits} if size else {}
            checks.append(
                Check(status, words + place, {**evidence, "point": {n: str(v) for n, v in point.items()}})
            )
        return worst(checks, [{}] * len(checks)) if len(self.cases) == 1 else min(checks, key=_gravity)

    def comparison(self, reading: Reading) -> Check:
        return worst([self._equal(left, right) for left, right in self.sides(reading)], self.cases)

    def holds(self, reading: Reading) -> bool:
        return all(self._equal(left, right).status is Status.AGREE for left, right in self.sides(reading))

    def checks(self, reading: Reading) -> Checks:
        targets = [target for _, target in self.validate(reading)]
        if not targets:
            return {"numerics": self.comparison(reading)}
        for family in self.methods.families_of(targets):
            own = [integral for target in targets for integral in target if integral.family == family.name]
            self.methods.reductions(family, "baikov", False).add(own)
        used = [self.decomposition(target) for target in targets]
        symmetries = any(decomposition.symmetries for decomposition in used)
        relations = [decomposition.relation for decomposition in used]
        second = worst(self.methods.verify(relations, "laporta", symmetries), [{}] * len(used))
        if second.status is Status.MISMATCH:
            raise UndecidedError(
                "the engines disagree on a reduction, which is a fault of ibpcheck; please report it"
            )
        first = self.comparison(reading)
        if second.status is Status.AGREE:
            second = Check(
                first.status, f"it confirms the reductions used, and {first.detail}", second.evidence
            )
        return {"laporta": second} | {used[0].method: first}

    @cached_property
    def ratio(self) -> Coefficient | None:
        """Printed over computed where they first do not vanish, if that is rational."""
        for left, right in self.sides(self.printed):
            ours, theirs = rational(left, self.where), rational(right, self.where)
            if ours and theirs:
                return theirs / ours
            point = self._points(left, right)[0]
            a, b = estimate(left, point), estimate(right, point)
            if a.value and b.value:
                return simple_number(b.value / a.value)
        return None

    def guesses(self) -> Iterator[Guess]:
        yield "the result is inverted", replace(self.printed, inverted=True)
        if self.ratio:
            yield from factor_guess(self.printed, 1 / self.ratio)

    def formulae(self, holds: bool) -> Mapping[str, str]:
        formulae = {"left side": self.claim.text("left"), "printed": self.printed.text}
        if not holds and len(self.cases) == 1:
            computed = rational(self.resolved(self.lefts[0]), self.where)
            formulae |= {} if computed is None else {"computed": str(computed)}
            formulae |= {"ratio": str(self.ratio)} if self.ratio else {}
        return {caption: text for caption, text in formulae.items() if text}


def _gravity(check: Check) -> tuple[bool, bool, float]:
    return check.status is not Status.MISMATCH, check.status is Status.AGREE, check.evidence.get("digits", 0)


class CoefficientJudge(IdentityJudge):
    """The coefficient of one labelled master in the reduction of one integral."""

    noun, group = "coefficient", "Coefficients"
    required, optional = ("family", "integral", "master"), ()
    operations = (*FORMULA_OPERATIONS, "propagators", "master")

    def left_text(self) -> str:
        return f"coefficient({self.claim.text('master')}, {self.claim.text('integral')})"

    def read(self) -> None:
        super().read()
        self.master, self.integrals = self.calls(self.lefts[0])[0]
        self.target = self.integrals

    def master_of(self, reading: Reading) -> Integral:
        master = self.scope.integral(self.scope.tree(reading.master)) if reading.master else self.master
        if master not in self.setting.labels[self.master.family].values():
            raise InputError(f"{self.where}: {quote(reading.master)} is no labelled master of its family")
        return master

    def validate(self, reading: Reading) -> list[tuple[Integral, Combination]]:
        self.master_of(reading)
        return super().validate(reading)

    def sides(self, reading: Reading) -> list[tuple[Node, Node]]:
        master, weight = self.master_of(reading), reading.convention.weight
        right = self.resolved(reading.adjust(reading.substitute(self.scope.scalar(reading.text))))
        scale = weight(next(iter(self.integrals))) / weight(master)
        return [
            (tree_of(self.decomposition(self.integrals).terms.get(master, ZERO)), times(number(scale), right))
        ]

    def planted(self, reading: Reading) -> Combination | None:
        """The reduction as a relation, with this coefficient in place of the computed one."""
        ours, theirs = (rational(side, self.where) for side in self.sides(reading)[0])
        if ours is None or theirs is None:
            return None
        relation = self.decomposition(self.integrals).relation
        return combine([(ONE, relation), (ours - theirs, {self.master_of(reading): ONE})])

    def announce(self) -> None:
        for reading in self.readings():
            if relation := self.planted(reading):
                self.methods.announce(relation)

    def checks(self, reading: Reading) -> Checks:
        checks = super().checks(reading)
        if relation := self.planted(reading):
            symmetries = self.decomposition(self.integrals).symmetries
            checks["laporta"] = self.methods.verify([relation], "laporta", symmetries)[0]
            checks["numerics"] = self.methods.numerically(relation)
        return checks

    def guesses(self) -> Iterator[Guess]:
        own, labels = self.claim.text("master"), self.setting.labels[self.master.family]
        peers = [
            j for j in self.setting.judges if isinstance(j, CoefficientJudge) and j.target == self.target
        ]
        for peer in peers:
            other = peer.claim.text("master")
            if not peer.holds(peer.printed) and peer.holds(replace(peer.printed, master=own)):
                yield f"{joined(sorted([own, other]))} are exchanged", replace(self.printed, master=other)
        yield from super().guesses()
        terms = self.decomposition(self.integrals).terms
        for label, master in labels.items():
            if master in terms:
                yield f"it multiplies {label}", replace(self.printed, master=label)
