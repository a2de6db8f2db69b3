"""Why the rules of a table fail.

Causes that many rules may share are guessed from a few simple rules and then tried on all. The rest are
compared one by one with their exact reductions. Whatever is said to hold has passed Laporta's test.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain, islice
from typing import TypeAlias

from crosscheck.check.verifier import Verifier
from crosscheck.diagnosis.comparison import ExactReductions, proportion
from crosscheck.diagnosis.conventions import (
    Convention,
    Line,
    Rule,
    sign_changes,
    usual_conventions,
)
from crosscheck.diagnosis.scales import Parities, exponents, solve_scales
from crosscheck.diagnosis.slips import Slip, find_slips
from crosscheck.options import Options
from crosscheck.runtime.limits import enforce
from crosscheck.verdicts import Status
from crosscheck.wording import counted
from reduce.family import (
    ONE,
    ZERO,
    Combination,
    Family,
    Integral,
    UndecidedError,
    combination_text,
    single_integral,
)
from reduce.family.linear import combine

Cause: TypeAlias = Convention | Slip

SAMPLE = 8
MAX_CAUSES = 5
MAX_MASTERS = 100
MAX_FLIPS = 1000
MAX_COMPARED = 200
"""The most rules that are compared one by one, and that show formulae for a common cause."""


@dataclass(frozen=True)
class Explanation:
    """What is wrong with one rule."""

    text: str
    formulae: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Diagnosis:
    """Each common cause once, and an explanation for each failed position."""

    findings: tuple[str, ...]
    items: Mapping[int, Explanation]


def diagnose_rules(
    families: Sequence[Family],
    rules: Sequence[Rule],
    failed: Sequence[int],
    options: Options,
    *,
    verifier: Verifier | None = None,
) -> Diagnosis:
    """Explain the `failed` positions of a table of rules (left, right); the others are taken to hold.

    `verifier` is the Laporta verifier that found the failures, whose reductions are then used again.
    """
    if not failed:
        return Diagnosis((), {})
    search = _Search(families, rules, failed, options, verifier)
    try:
        while len(search.findings) < MAX_CAUSES and len(search.open) > 1 and search.common_cause():
            pass
        search.one_by_one()
        reason = f"only the {MAX_COMPARED} simplest rules without a common cause are compared one by one"
    except UndecidedError as error:
        reason = str(error)
    for position in search.open:
        search.items[position] = Explanation(f"Not diagnosed: {reason}.")
    if search.open:
        search.findings.append(f"No diagnosis for {counted(len(search.open), 'rule')}: {reason}.")
    return Diagnosis(tuple(search.findings), search.items)


class _Search:
    def __init__(
        self,
        families: Sequence[Family],
        rules: Sequence[Rule],
        failed: Sequence[int],
        options: Options,
        verifier: Verifier | None,
    ) -> None:
        used = {integral.family for rule in rules for side in rule for integral in side}
        # Any term of a bare relation may be the wrong one, and slips are sought on the right.
        self.rules = rules = [
            ({}, left) if len(left) > 1 and not right else (left, right) for left, right in rules
        ]
        self.families = [family for family in families if family.name in used]
        self.verifier = verifier or Verifier(families, "laporta", options)
        self.exact = ExactReductions(self.families, options)
        order = sorted(range(len(rules)), key=lambda p: _complexity(rules[p]))
        wrong = set(failed)
        self.open = [position for position in order if position in wrong]
        self.passed = [position for position in order if position not in wrong]
        self.parities = Parities(self.families)
        self.witnesses = self.sample(self.passed)
        self.masters = [
            m for m, _ in Counter(m for _, right in rules for m in right).most_common(MAX_MASTERS)
        ]
        self.conventions = usual_conventions(self.families)
        self.findings: list[str] = []
        self.items: dict[int, Explanation] = {}

    def sample(self, positions: Sequence[int]) -> list[int]:
        """The simplest rules with a right side, and enough others to show the sign of every propagator."""
        simplest = [position for position in positions if self.rules[position][1]][:SAMPLE]
        return list(dict.fromkeys([*simplest, *self.parities.telling(self.rules, positions)]))

    def holding(self, cause: Cause, positions: Sequence[int], held: bool = False) -> dict[int, Rule]:
        """The rules that are true after the change, in their new form. `held`: they were true before it."""
        enforce()
        changed = {p: rule for p in positions if (rule := cause.apply(self.rules[p])) is not None}
        same = {p for p, rule in changed.items() if rule == self.rules[p]}
        tested = [position for position in changed if position not in same]
        relations = [combine([(ONE, changed[p][0]), (-ONE, changed[p][1])]) for p in tested]
        checks = self.verifier.check(relations) if relations else []
        true = {p for p, check in zip(tested, checks, strict=True) if check.status is Status.AGREE}
        return {p: rule for p, rule in changed.items() if p in true or (held and p in same)}

    def is_harmless(self, cause: Cause) -> bool:
        """Whether it leaves true the sample of rules that hold as printed."""
        return len(self.holding(cause, self.witnesses, held=True)) == len(self.witnesses)

    def common_cause(self) -> bool:
        """Find the cause that explains most of a sample, try it on all, and say whether there was one."""
        sample = self.sample(self.open) or self.open[:SAMPLE]
        best: tuple[tuple[int, int], Cause] | None = None
        for cause in self.causes(sample):
            count = len(self.holding(cause, sample))
            if count < 2 or (count <= cause.size and cause not in self.conventions):
                continue
            # A convention is the better cause only if the whole table can be written in it.
            score = (count, 1 if isinstance(cause, Slip) else 2 * self.is_harmless(cause))
            if (best is None or score > best[0]) and (score[1] or 2 * count > len(sample)):
                best = score, cause
            if score == (len(sample), 2):
                break
        if best is not None:
            self.record(best[1])
        return best is not None

    def causes(self, sample: Sequence[int]) -> Iterator[Cause]:
        """Those that need no exact reduction come first, so that it is made only if they fail."""
        yield from self.conventions
        yield from self.flips(sample)
        self.reduce(sample)
        comparisons = {position: self.exact.comparisons(self.rules[position]) for position in sample}
        slips = {s.words: s for each in comparisons.values() for s in find_slips(each, self.masters)[:2]}
        yield from slips.values()
        known = {position: self.rules[position][1] for position in self.witnesses}
        computed = {p: r for p, each in comparisons.items() for c in each[::-1] if (r := c.computed())}
        # One rule may have a slip of its own, and a table may mix conventions.
        views = [known | computed, *(known | _without(computed, p) for p in computed), computed]
        tried = [Convention(), *self.conventions]
        for substitution in [{}, *sign_changes(self.families)]:
            ratios = {p: self.ratios(p, right, Convention(substitution)) for p, right in views[0].items()}
            for view in views:
                scales = solve_scales([entry for position in view for entry in ratios[position]])
                if scales is not None and (convention := Convention(substitution, scales)) not in tried:
                    tried.append(convention)
                    yield convention

    def flips(self, sample: Sequence[int]) -> Iterator[Convention]:
        """Several opposite signs at once, where the rules that hold allow them and a failing one gains."""
        kept, changed = ([self.rules[p] for p in positions] for positions in (self.witnesses, sample))
        for scales in islice(self.parities.flips(kept, changed), MAX_FLIPS):
            if self.holding(convention := Convention(scales=scales), sample[:2]):
                yield convention

    def ratios(
        self, position: int, true: Combination, convention: Convention
    ) -> list[tuple[Mapping[Line, int], Fraction]]:
        """For each term that is off by a number: the powers of the scales in it, and that number."""
        left, right = convention.apply(self.rules[position]) or ({}, {})
        target = single_integral(left)
        numbers = {master: (true[master] / c).as_number() for master, c in right.items()}
        return [(exponents(target, master), n) for master, n in numbers.items() if n and target]

    def condition(self, causes: Sequence[Cause]) -> str:
        return ", or if ".join(cause.condition(self.families) for cause in causes)

    def equivalents(self, cause: Cause, positions: Sequence[int]) -> Iterator[Convention]:
        """Other conventions that the table cannot tell from this one: each does the same to every rule."""
        if isinstance(cause, Convention):
            rules = [self.rules[position] for position in (*self.sample(positions), *self.witnesses)]
            rules += [self.rules[position] for position in (*positions, *self.passed)]
            for other in self.conventions:
                enforce()
                is_plain = set(other.scales.values()) == (set() if other.substitution else {-1})
                if is_plain and other != cause and all(other.apply(r) == cause.apply(r) for r in rules):
                    yield other

    def record(self, cause: Cause) -> None:
        corrected = self.holding(cause, self.open)
        condition = self.condition([cause, *self.equivalents(cause, list(corrected))])
        for count, (position, rule) in enumerate(corrected.items()):
            formulae = _formulae(self.rules[position], rule) if count < MAX_COMPARED else {}
            self.items[position] = Explanation(f"Holds if {condition}.", formulae)
        self.open = [position for position in self.open if position not in corrected]
        remark = ""
        if isinstance(cause, Convention) and self.passed:
            kept = len(self.holding(cause, self.passed, held=True))
            if kept == len(self.passed):
                remark = "; every rule that holds as printed holds then too"
            else:
                remark = f"; but then only {kept} of the {len(self.passed)} that hold as printed still do"
        self.findings.append(f"{counted(len(corrected), 'rule')} hold if {condition}{remark}.")

    def reduce(self, positions: Sequence[int]) -> None:
        self.exact.add([*self.masters, *(i for p in positions for side in self.rules[p] for i in side)])

    def one_by_one(self) -> None:
        positions = self.open[:MAX_COMPARED]
        if not positions:
            return
        self.reduce(positions)
        conventions = self.conventions if len(positions) <= SAMPLE else []
        for position in positions:
            self.items[position] = self.explain(position, conventions)
            self.open.remove(position)
        texts = Counter(self.items[position].text for position in positions)
        self.findings = [f for f in self.findings if texts[f.replace("1 rule holds", "Holds", 1)] < 2]
        self.findings += [
            f"{counted(count, 'rule')} hold{text.removeprefix('Holds')}"
            for text, count in texts.most_common()
            if count > 1 and text.startswith("Holds")
        ]

    def explain(self, position: int, conventions: Sequence[Convention]) -> Explanation:
        rule = self.rules[position]
        comparisons = self.exact.comparisons(rule)
        slip = next((s for s in find_slips(comparisons, self.masters) if self.holding(s, [position])), None)
        several = self.flips([position]) if conventions and slip is None else ()
        fitting = (c for c in chain(conventions, several) if self.holding(c, [position]))
        convention = next(filter(self.is_harmless, fitting), None)
        if causes := [cause for cause in (slip, convention) if cause is not None]:
            conditions = self.condition([*causes, *self.equivalents(causes[-1], [position])])
            if convention:
                self.findings.append(f"1 rule holds if {conditions}.")
            corrected = self.holding(causes[0], [position])[position]
            return Explanation(f"Holds if {conditions}.", _formulae(rule, corrected))
        computed = next((right for c in comparisons if (right := c.computed())), None)
        true = (rule[0], computed or comparisons[0].expand(rule[0]))
        whole = Slip("", ZERO, added=true[1])
        if not rule[0] or not self.holding(whole, [position]):
            return Explanation("No simple cause was found.", {"printed": combination_text(rule[1])})
        return Explanation("No simple cause was found.", _formulae(rule, whole.apply(rule)))


def _complexity(rule: Rule) -> int:
    return max((sum(map(abs, integral.indices)) for integral in rule[0] or rule[1]), default=0)


def _without(computed: Mapping[int, Combination], position: int) -> dict[int, Combination]:
    return {other: right for other, right in computed.items() if other != position}


def _formulae(printed: Rule, true: Rule) -> dict[str, str]:
    """Printed, computed and their ratio: of the right side if it is off by a factor, else term by term."""
    (left, right), computed = printed, true[1]
    if left != true[0]:
        return {"corrected left side": combination_text(true[0]), "corrected": combination_text(computed)}
    if right == computed:
        return {}
    if ratio := proportion(right, computed):
        return {
            "printed": combination_text(right),
            "computed": combination_text(computed),
            "ratio": str(ratio),
        }
    formulae: dict[str, str] = {}
    wrong: list[Integral] = [m for m in {**right, **computed} if right.get(m, ZERO) != computed.get(m, ZERO)]
    for master in wrong:
        ours, theirs = computed.get(master, ZERO), right.get(master, ZERO)
        suffix = f", {master}" if wrong[1:] else ""
        formulae |= {f"printed{suffix}": str(theirs), f"computed{suffix}": str(ours)}
        if ours and theirs:
            formulae[f"ratio{suffix}"] = str(theirs / ours)
    return formulae
