"""Rules put to each method in turn, whoever made them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from crosscheck.check.numerical import check_numerically
from crosscheck.check.numerical_relations import exact_tools, settle_conflicts
from crosscheck.check.verifier import Verifier
from crosscheck.formats import Rule
from crosscheck.methods import EXACT_METHODS
from crosscheck.options import Options
from crosscheck.verdicts import Check, Item, Status, verdict_of
from reduce.family import ONE, Combination, Family, combination_text, single_integral

Test: TypeAlias = Callable[[Sequence[Combination]], Sequence[Check]]

_I0 = "only if i0 is ignored: the symmetry that would give it reverses the i0 of a linear propagator"


def rules_that(count: int, verb: str) -> str:
    """`1 rule holds`, `2 rules hold`."""
    return f"1 rule {verb}s" if count == 1 else f"{count:,} rules {verb}"


def _made(relations: Sequence[Combination]) -> list[Check]:
    return [Check(Status.AGREE, "made the reduction")] * len(relations)


def rule_id(rule: Rule, position: int) -> str:
    """Its left side; for a table's relation that has no right side, and may be very long, its number."""
    is_relation = rule.place and not rule.right and not single_integral(rule.left)
    return f"relation {position + 1}" if is_relation else combination_text(rule.left)


def families_used(families: Sequence[Family], rules: Sequence[Rule]) -> list[Family]:
    """The families whose integrals stand in the rules."""
    names = {integral.family for rule in rules for side in (rule.left, rule.right) for integral in side}
    return [family for family in families if family.name in names]


class Examination:
    """The checks of some rules so far. Making one runs the exact methods.

    `source` is the method that produced the rules, if it is one of ours. It too runs if `ask_source`.
    """

    def __init__(
        self,
        families: Sequence[Family],
        rules: Sequence[Rule],
        options: Options,
        source: str = "",
        ask_source: bool = True,
    ) -> None:
        self.families, self.rules, self.options, self.source = families, rules, options, source
        self.relations = [rule.relation for rule in rules]
        self.nontrivial = [position for position, relation in enumerate(self.relations) if relation]
        self.checks: list[dict[str, Check]] = [{} for _ in rules]
        self.verifiers = {method: Verifier(families, method, options) for method in EXACT_METHODS}
        self._diagnoses: dict[int, str] = {}
        self._formulae: dict[int, Mapping[str, str]] = {}
        self._causes: tuple[str, ...] = ()
        self._beyond: set[int] = set()
        self._without_i0: set[int] = set()
        for method, verifier in reversed(self.verifiers.items()):  # Laporta first, in case time runs out
            self._apply(
                method, verifier.check if ask_source or method != source else _made, range(len(rules))
            )

    def _apply(self, method: str, test: Test, positions: Sequence[int], reason: str = "") -> None:
        """Record a method's checks of the rules at these positions, and `reason` for skipping the rest."""
        results = test([self.relations[position] for position in positions]) if positions else ()
        found, skipped = dict(zip(positions, results, strict=True)), Check(Status.SKIPPED, reason)
        for position, checks in enumerate(self.checks):
            check = found.get(position, skipped)
            checks[method] = replace(check, is_source=True) if method == self.source else check

    def with_verdict(self, verdict: Status) -> list[int]:
        """The positions of the nontrivial rules whose checks so far give this verdict."""
        return [position for position in self.nontrivial if verdict_of(self.checks[position]) is verdict]

    def by_gamma(self) -> None:
        """Check every rule by closed forms in Gamma functions, where they exist."""
        from crosscheck.check.gamma import check_by_gamma

        test = partial(check_by_gamma, self.families, options=self.options)
        self._apply("gamma", test, self.nontrivial, "the two sides are identical")

    def numerically(self, positions: Sequence[int], reason: str, backend: str, budget: float | None) -> None:
        """Check these rules numerically; `reason` says why the others are not."""
        test = partial(check_numerically, self.families, options=self.options, backend=backend, budget=budget)
        self._apply("numerics", test, positions, reason)
        settled = settle_conflicts(self.families, self.relations, self.checks, self.options, backend, budget)
        for position, settlement in settled.items():
            self.checks[position] = settlement.checks
        self._beyond = {position for position, settlement in settled.items() if settlement.diagnosis}
        if self._beyond:
            self.diagnose()
            self._diagnoses |= {position: settled[position].diagnosis for position in self._beyond}

    def diagnose(self) -> None:
        """Explain the rules for which an exact method leaves a rest."""
        failed = [
            position
            for position in self.nontrivial
            if any(self.checks[position][method].status is Status.MISMATCH for method in EXACT_METHODS)
        ]
        self._diagnoses, self._formulae, self._causes = {}, {}, ()
        self._without_i0 = self._ignoring_i0(failed)
        if not failed:
            return
        from crosscheck.diagnosis import diagnose_rules

        holding = [p for p in self.with_verdict(Status.AGREE) if p not in self._beyond]
        rules = [(self.rules[p].left, self.rules[p].right) for p in failed + holding]
        diagnosis = diagnose_rules(
            self.families, rules, range(len(failed)), self.options, verifier=self.verifiers["laporta"]
        )
        self._causes = diagnosis.findings
        for index, explanation in diagnosis.items.items():
            position = failed[index]
            self._diagnoses[position] = f"Holds {_I0}. " * (position in self._without_i0) + explanation.text
            self._formulae[position] = explanation.formulae

    def _ignoring_i0(self, failed: Sequence[int]) -> set[int]:
        """The rules that a program would write which applies symmetries without regard to i0."""
        failed = [p for p in failed if self.checks[p]["laporta"].status is Status.MISMATCH]
        if not failed or not self.options.symmetries:
            return set()
        careless = Verifier(self.families, "laporta", self.options, ignore_i0=True)
        checks = zip(failed, careless.check([self.relations[p] for p in failed]), strict=True)
        # Such a program writes no term that it takes for zero; with any coefficient that would hold.
        terms = {
            p: self.rules[p].right or [*self.rules[p].left][1:] for p, c in checks if c.status is Status.AGREE
        }
        integrals = list({integral: None for each in terms.values() for integral in each})
        alone = zip(integrals, careless.check([{integral: ONE} for integral in integrals]), strict=True)
        zeros = {integral for integral, check in alone if check.status is Status.AGREE}
        return {position for position, each in terms.items() if zeros.isdisjoint(each)}

    def findings(self) -> list[str]:
        """Conflicts between the methods first, then the causes of mismatches."""
        conflicts: dict[tuple[str, str], list[int]] = {}
        for position in self.with_verdict(Status.MISMATCH):
            pro, contra = (
                " and ".join(name for name, check in self.checks[position].items() if check.status is status)
                for status in (Status.AGREE, Status.MISMATCH)
            )
            if pro:
                conflicts.setdefault((pro, contra), []).append(position)
        findings = [
            f"The methods conflict: {rules_that(len(positions), 'hold')} by {pro} but not by {contra}, first "
            f"{rule_id(self.rules[positions[0]], positions[0])}. "
            "This is a fault of ibpcheck or a limit of a method; please report it."
            for (pro, contra), positions in conflicts.items()
        ]
        findings += self._causes
        if self._without_i0:
            findings.append(f"{rules_that(len(self._without_i0), 'hold')} {_I0}.")
        if self._beyond:
            tools = exact_tools(self.options)
            findings.append(f"{rules_that(len(self._beyond), 'hold')} beyond {tools}, by the numerics alone.")
        if needing := sum(
            any(c.evidence.get("symmetries") for c in checks.values()) for checks in self.checks
        ):
            findings.append(f"{rules_that(needing, 'need')} symmetries as well as IBP identities.")
        return findings

    def items(self, require: Collection[str]) -> list[Item]:
        """One item for each rule. A rule whose sides are identical needs no method to hold."""
        return [
            Item(
                rule_id(rule, position),
                verdict_of(checks, require) if self.relations[position] else Status.AGREE,
                checks,
                target=rule.left,
                diagnosis=self._diagnoses.get(position, ""),
                place=rule.place,
                formulae=self._formulae.get(position, {}),
            )
            for position, (rule, checks) in enumerate(zip(self.rules, self.checks, strict=True))
        ]
