"""The numerical test of relations Σ coefficient × integral = 0."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from random import Random

import numpy as np

from crosscheck.numerics.compiled import Compiler
from crosscheck.numerics.estimates import Budget, refine
from crosscheck.numerics.evaluation import Settings
from crosscheck.numerics.evaluator import Evaluator
from crosscheck.numerics.exact_steps import SignChangeError
from crosscheck.numerics.points import candidate_dimensions, choose_point
from crosscheck.numerics.trial import Finding, Trial
from reduce.family import (
    DIMENSION,
    Combination,
    Family,
    Integral,
    LimitError,
    NotApplicableError,
    UndecidedError,
)

_FIRST_DIGITS = 4
_DIGITS = 10
_ATTEMPTS = 3
_BATCH = 32
_COMPILED_SECONDS = 120.0
_STAGE = "checking numerically"


class _SingularError(UndecidedError):
    """Another point may do."""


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
        self._final: set[int] = set()
        """The relations that another point would not help."""
        self.trials: dict[int, Trial] = {}
        self.findings: dict[int, Finding] = {}

    def decide(self) -> None:
        """Try up to three points, then disteval where F changed sign; then add digits where that is cheap."""
        settings = self._settings
        compiler = Compiler(_COMPILED_SECONDS if settings.budget is None else settings.budget)
        pending = sorted(range(len(self._relations)), key=lambda k: _weight(self._relations[k]))
        for _ in range(1 if settings.backend == "disteval" else _ATTEMPTS):
            self._attempt(pending, compiler if settings.backend == "disteval" else None)
            pending = [
                k for k in pending if self.findings[k].status == "inconclusive" and k not in self._final
            ]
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
            self._evaluators[key] = Evaluator(
                self._families, point, self._candidates, self._budget, gauss=gauss
            )
        self._evaluators[key].compiler = compiler
        started, before = [], self._budget.left
        for k in pending:
            if self._start(k, self._evaluators[key]):
                started.append(k)
            if k == pending[-1] or len(started) == _BATCH or self._budget.left < 0.97 * before:
                self._refine(started, _FIRST_DIGITS)
                self._final.update(n for n in started if self.trials[n].is_past_budget)
                started, before = [], self._budget.left

    def _start(self, k: int, evaluator: Evaluator) -> bool:
        try:
            self.trials[k] = Trial(evaluator, *self._factors(k, evaluator))
        except LimitError:
            raise
        except NotApplicableError as error:
            self.findings.setdefault(k, Finding("skipped", str(error)))
        except UndecidedError as error:
            if isinstance(error, SignChangeError):
                self._signs.add(k)
            elif not isinstance(error, _SingularError):
                self._final.add(k)
            if k not in self.trials:
                self.findings[k] = Finding("inconclusive", str(error))
        else:
            return True
        return False

    def _factors(self, k: int, evaluator: Evaluator) -> tuple[dict[Integral, Fraction], Fraction]:
        """The coefficients at the best d that was not tried and at which none of them is singular."""
        relation, tried = self._relations[k], self._tried.setdefault(k, [])
        dimensions = np.array(self._candidates, dtype=float)
        scores = evaluator.difficulty(relation)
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
        raise _SingularError("a coefficient is singular at the point")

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
