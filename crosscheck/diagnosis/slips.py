"""Slips in the right side of a rule: a factor, an inverse, an exchange, a term too few or too many."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations

from crosscheck.diagnosis.comparison import Comparison, proportion
from crosscheck.diagnosis.conventions import Rule, display
from reduce.family import ONE, Coefficient, Combination, Family, Integral
from reduce.family.linear import combine

MAX_FACTOR_TEXT = 40
"""A longer ratio is no explanation: the coefficient is just wrong."""


@dataclass(frozen=True)
class Slip:
    """A change of a right side. It can be tried on any rule."""

    words: str
    factor: Coefficient = ONE
    images: Mapping[Integral, Combination] = field(default_factory=dict)
    """What stands in place of these integrals."""
    inverted: Integral | None = None
    added: Combination = field(default_factory=dict)
    size: int = 1

    def condition(self, families: Sequence[Family]) -> str:
        """The words that follow "holds if"."""
        return self.words

    def apply(self, rule: Rule) -> Rule:
        terms = [
            (self.factor * (1 / c if i == self.inverted else c), self.images.get(i, {i: ONE}))
            for i, c in rule[1].items()
            if c
        ]
        return rule[0], combine([*terms, (ONE, self.added)])


def factor_words(subject: str, ratio: Coefficient) -> str:
    """The condition that `subject` is multiplied by `ratio`."""
    return f"{subject} changes sign" if ratio == -1 else f"{subject} is multiplied by {display(ratio)}"


def is_short(ratio: Coefficient) -> bool:
    return len(str(ratio)) <= MAX_FACTOR_TEXT


def find_slips(comparisons: Sequence[Comparison], masters: Sequence[Integral]) -> list[Slip]:
    """The single changes that make the rule true, the simplest first. `masters` may be missing from it."""
    found: dict[str, tuple[int, Slip]] = {}
    for level, comparison in enumerate(comparisons):
        for cost, slip in _slips(comparison, masters):
            found.setdefault(slip.words, (cost + 5 * level, slip))
    return [slip for _, slip in sorted(found.values(), key=lambda entry: entry[0])]


def _slips(comparison: Comparison, masters: Iterable[Integral]) -> Iterator[tuple[int, Slip]]:
    """Each slip with a cost: about the length of what it says.

    If only one master takes part, any error at all is a factor, a wrong coefficient or a missing term. Of
    those, only a simple factor is then a finding.
    """
    (left, right), reduced = comparison.rule, comparison.reduced
    true, printed = comparison.expand(left), comparison.expand(right)
    remainder = combine([(ONE, true), (-ONE, printed)])
    if left and not true:
        yield 0, Slip("the right side is zero", Coefficient.of(0))
    has_one_master = len(true.keys() | printed.keys()) == 1
    ratio = proportion(true, printed)
    if ratio and (not has_one_master or _is_telling(ratio, *printed.values())):
        words = factor_words("the right side", ratio) if is_short(ratio) else "the ratio shown is divided out"
        yield _cost(ratio), Slip(words, ratio)
    absent = [
        m for m in dict.fromkeys([*masters, *remainder]) if m not in right and m not in left and m in reduced
    ]
    for master, c in right.items():
        subject = f"the coefficient of {master}"
        if c and (excess := proportion(remainder, reduced[master])):
            ratio = (c + excess) / c
            if not ratio:
                yield 3, Slip(f"the term with {master} is removed", images={master: {}})
            elif ratio * c * c == 1:
                yield 3, Slip(f"{subject} is inverted", inverted=master)
            elif (_is_telling(excess, c) if has_one_master else is_short(excess)) and 2 * _cost(
                excess
            ) < _cost(ratio):
                yield (
                    _cost(excess) + 6,
                    Slip(f"{display(excess)} is added to {subject}", added={master: excess}),
                )
            elif is_short(ratio) and (not has_one_master or _is_telling(ratio, c)):
                yield _cost(ratio) + 1, Slip(factor_words(subject, ratio), images={master: {master: ratio}})
            elif not has_one_master:
                words = f"{subject} is replaced by the computed one"
                yield _cost(ratio) + 1, Slip(words, added={master: excess})
        wanted = combine([(ONE, remainder), (c, reduced[master])])
        for other in absent:
            if wanted.keys() == reduced[other].keys() and proportion(wanted, reduced[other]) == c:
                yield 4, Slip(f"{master} is replaced by {other}", images={master: {other: ONE}})
    for a, b in combinations(sorted(right), 2):
        if remainder.keys() <= reduced[a].keys() | reduced[b].keys() and right[a] != right[b]:
            step = right[a] - right[b]
            if remainder == combine([(step, reduced[b]), (-step, reduced[a])]):
                yield 4, Slip(f"{a} and {b} are exchanged", images={a: {b: ONE}, b: {a: ONE}})
    for master in [] if has_one_master else absent:
        if missing := proportion(remainder, reduced[master]):
            yield 12, Slip(f"a missing term with {master} is added", added={master: missing})


def _is_telling(change: Coefficient, printed: Coefficient) -> bool:
    """Whether a factor or a difference is far simpler than one between unrelated coefficients would be."""
    if printed.as_number() is not None:
        return len(str(change)) <= 5
    return is_short(change) and len(str(change)) <= max(12, len(str(printed)) * 2 // 3)


def blind_slips(rule: Rule) -> Iterator[Slip]:
    """The slips that can be tried without knowing the true coefficients: a sign, or a term too many."""
    yield Slip(factor_words("the right side", -ONE), -ONE)
    for master in rule[1]:
        yield Slip(factor_words(f"the coefficient of {master}", -ONE), images={master: {master: -ONE}})
        yield Slip(f"the term with {master} is removed", images={master: {}})


def _cost(ratio: Coefficient) -> int:
    return 0 if ratio == -1 else len(str(ratio))
