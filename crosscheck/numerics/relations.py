"""The numerical test of relations Σ coefficient × integral = 0."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from math import log10
from random import Random
from typing import Any, Literal

import numpy as np

from crosscheck.numerics.compiled import Compiler
from crosscheck.numerics.estimates import Budget, Estimate, refine
from crosscheck.numerics.euler import Array
from crosscheck.numerics.evaluation import Settings, leading_zeros
from crosscheck.numerics.evaluator import Evaluator
from crosscheck.numerics.exact_steps import SignChangeError
from crosscheck.numerics.points import candidate_dimensions, choose_point
from reduce.family import (
    DIMENSION,
    Combination,
    Family,
    Integral,
    LimitError,
    NotApplicableError,
    UndecidedError,
)

AGREES = 3
"""A sum within this many errors of zero agrees."""
DIFFERS = 10
"""A sum past this many errors is a mismatch."""
VISIBLE = 10
"""A term of this many errors is tested: with the other sign, the sum would be past `DIFFERS`."""
_LEAST_DIGITS = 3
_FIRST_DIGITS = 4
_DIGITS = 10
_ATTEMPTS = 3
_BATCH = 32
_COMPILED_SECONDS = 120.0
_STAGE = "checking numerically"


@dataclass(frozen=True)
class Finding:
    """What the numerics says of one relation, in one sentence, with JSON data."""

    status: Literal["agree", "mismatch", "inconclusive", "skipped"]
    detail: str
    evidence: Mapping[str, Any] = field(default_factory=dict)


class _Trial:
    """One relation at one point and one d. Integrals that vanish identically are left out."""

    def __init__(self, evaluator: Evaluator, factors: Mapping[Integral, Fraction], d: Fraction) -> None:
        self._where = {DIMENSION: str(d), **{name: str(value) for name, value in evaluator.point.items()}}
        self._backend = "disteval" if evaluator.compiled & factors.keys() else "gauss"
        self._count = len(factors)
        self._sources = {i: source for i in factors if (source := evaluator.integral(i, d)).parts}
        largest = max((abs(factors[i]) for i in self._sources), default=Fraction(1))
        self._unit = largest if not 1e-100 < largest < 1e100 else 1
        self._factors = [float(factors[i] / self._unit) for i in self._sources]
        self.sum = Estimate.of(
            0,
            (
                (source.lowest, factor * np.eye(1 - source.lowest)[0], source)
                for factor, source in zip(self._factors, self._sources.values(), strict=True)
            ),
        )

    def _terms(self) -> list[float]:
        return [abs(c * s.value[-1]) for c, s in zip(self._factors, self._sources.values(), strict=True)]

    def tolerance(self, digits: float) -> Array:
        """Enough for these digits of the first term and to see the smallest, or to be sure of a mismatch."""
        terms = self._terms() or [0.0]
        wanted = max(min(terms[0] * 10.0**-digits, min(terms) / (5 * VISIBLE)), 1e-15 * max(terms))
        certain = min(abs(self.sum.value[-1]) * 10.0**-_FIRST_DIGITS, max(terms) * 1e-6)
        return np.full(1 - self.sum.lowest, max(wanted, certain))

    def finding(self) -> Finding:
        place = ", ".join(f"{name} = {value}" for name, value in self._where.items())
        evidence: dict[str, Any] = {"point": self._where, "backend": self._backend}
        if not self._count:
            return Finding("agree", "the sides are identical", evidence)
        if not self._sources:
            return Finding("agree", "the sides differ only by integrals that vanish identically", evidence)
        rest, error, terms = float(abs(self.sum.value[-1])), float(self.sum.error[-1]), self._terms()
        if error == np.inf:
            stuck = np.isinf(self.sum.floor).any()
            reason = "leaves the range of floating point" if stuck else "is past the budget of the numerics"
            return Finding("inconclusive", f"the integration {reason} at {place}", evidence)
        for integral, source in self._sources.items():
            if source.lowest + leading_zeros(source) < 0:
                return Finding(
                    "inconclusive", f"{integral} has a pole at {place}; choose another d", evidence
                )
        scale = terms[0] if terms[0] > error else max(*terms, error, 1e-300)
        digits = round(max(-log10(max(rest, error, 1e-16 * scale) / scale), 0.0), 1)
        evidence |= {"digits": digits, "deviation": rest / scale, "error": error / scale}
        sizes = f"{rest / scale:.1e} of the left side, with an error of {error / scale:.1e}"
        if rest > DIFFERS * error and error < max(terms) * 10.0**-_LEAST_DIGITS:
            return Finding("mismatch", f"the sides differ by {sizes}, at {place}", evidence)
        if untested := [str(i) for i, t in zip(self._sources, terms, strict=True) if t <= VISIBLE * error]:
            named = ", ".join(untested[:3]) + (f" and {len(untested) - 3} more" if untested[3:] else "")
            detail = (
                f"a wrong sign of {named} would not have shown: the error is {error / scale:.1e} at {place}"
            )
            return Finding("inconclusive", detail, evidence | {"untested": untested})
        if rest > AGREES * error or digits < _LEAST_DIGITS:
            return Finding(
                "inconclusive", f"too few digits: the sides differ by {sizes}, at {place}", evidence
            )
        return Finding("agree", f"agrees to {int(digits)} digits at {place}", evidence)


class _Judge:
    def __init__(
        self,
        families: Sequence[Family],
        relations: Sequence[Combination],
        d: Fraction | None,
        settings: Settings,
    ) -> None:
        self._families, self._relations, self._d, self._settings = families, relations, d, settings
        self._random = Random(settings.seed)
        self._candidates = candidate_dimensions(self._random)
        default = min(40 + 0.5 * len(relations), 100)
        self._budget = Budget(default if settings.budget is None else settings.budget)
        self._evaluators: dict[tuple[tuple[str, Fraction], ...], Evaluator] = {}
        self._tried: dict[int, list[Fraction]] = {}
        self._signs: set[int] = set()
        self.trials: dict[int, _Trial] = {}
        self.findings: dict[int, Finding] = {}

    def decide(self) -> None:
        """Try up to three points, then disteval where F changed sign; then add digits where that is cheap."""
        settings = self._settings
        compiler = Compiler(_COMPILED_SECONDS if settings.budget is None else settings.budget)
        pending = sorted(range(len(self._relations)), key=lambda k: _weight(self._relations[k]))
        for _ in range(1 if settings.backend == "disteval" else _ATTEMPTS):
            self._attempt(pending, compiler if settings.backend == "disteval" else None)
            pending = [k for k in pending if self.findings[k].status == "inconclusive"]
            if self._budget.left < 1:
                break
        if settings.backend == "auto":
            self._attempt([k for k in pending if k in self._signs and k not in self.trials], compiler)
        if settings.budget is None:
            self._budget.left = min(self._budget.left, 5 + min(len(self.trials), 10))
        agreeing = [k for k in self.trials if self.findings[k].status == "agree"]
        for digits in (6, 8, _DIGITS):
            for start in range(0, len(agreeing), _BATCH):
                self._refine(agreeing[start : start + _BATCH], digits)

    def _attempt(self, pending: Sequence[int], compiler: Compiler | None) -> None:
        if not pending:
            return
        point = choose_point(self._families, (self._relations[k] for k in pending), {}, self._random)
        if (key := tuple(point.items())) not in self._evaluators:
            gauss = self._settings.backend != "disteval"
            self._evaluators[key] = Evaluator(self._families, point, self._budget, gauss=gauss)
        self._evaluators[key].compiler = compiler
        for start in range(0, len(pending), _BATCH):
            started = [k for k in pending[start : start + _BATCH] if self._start(k, self._evaluators[key])]
            self._refine(started, _FIRST_DIGITS)

    def _start(self, k: int, evaluator: Evaluator) -> bool:
        try:
            self.trials[k] = _Trial(evaluator, *self._factors(k, evaluator))
        except LimitError:
            raise
        except NotApplicableError as error:
            self.findings.setdefault(k, Finding("skipped", str(error)))
        except UndecidedError as error:
            if isinstance(error, SignChangeError):
                self._signs.add(k)
            if k not in self.trials:
                self.findings[k] = Finding("inconclusive", str(error))
        else:
            return True
        return False

    def _factors(self, k: int, evaluator: Evaluator) -> tuple[dict[Integral, Fraction], Fraction]:
        """The coefficients at the best d that was not tried and at which none of them is singular."""
        relation, tried = self._relations[k], self._tried.setdefault(k, [])
        dimensions = np.array(self._candidates, dtype=float)
        scores = evaluator.difficulty(relation, dimensions)
        for d in tried:
            scores += 2 * (abs(dimensions - float(d)) < 0.5)
        near = np.flatnonzero(scores < scores.min() + 0.5)
        scores[near] -= [0.5 * any(evaluator.knows(i, self._candidates[n]) for i in relation) for n in near]
        best = [self._candidates[n] for n in np.argsort(scores, kind="stable")[:3]]
        for d in best if self._d is None else [self._d]:
            try:
                point = {**evaluator.point, DIMENSION: d}
                factors = {integral: c.value(point) for integral, c in relation.items()}
            except ZeroDivisionError:
                continue
            tried.append(d)
            return {integral: factor for integral, factor in factors.items() if factor}, d
        raise UndecidedError("a coefficient is singular at the point")

    def _refine(self, positions: Sequence[int], digits: float) -> None:
        goals = [(self.trials[k].sum, partial(self.trials[k].tolerance, digits)) for k in positions]
        refine(goals, self._budget, self._settings.run, _STAGE)
        self.findings |= {k: self.trials[k].finding() for k in positions}


def _weight(relation: Combination) -> tuple[int, int]:
    return max(((sum(n > 0 for n in i.indices), sum(map(abs, i.indices))) for i in relation), default=(0, 0))


def judge(
    families: Sequence[Family], relations: Sequence[Combination], d: Fraction | None, settings: Settings
) -> list[Finding]:
    """A finding for each relation, at this d or at a chosen one."""
    session, reason = _Judge(families, relations, d, settings), ""
    try:
        session.decide()
    except UndecidedError as error:
        reason = str(error)
    return [session.findings.get(k) or Finding("inconclusive", reason) for k in range(len(relations))]
