"""One relation Σ coefficient × integral = 0 at one point and one d, and when it agrees."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from math import log10
from typing import Any, Literal

import numpy as np

from crosscheck.numerics.estimates import PAST_BUDGET, Estimate
from crosscheck.numerics.euler import OUT_OF_RANGE, Array
from crosscheck.numerics.evaluator import Evaluator
from reduce.family import DIMENSION, Integral

AGREES = 3
"""A sum within this many errors of zero agrees."""
DIFFERS = 10
"""A sum past this many errors is a mismatch."""
VISIBLE = 10
"""A term of this many errors is tested: with the other sign, the sum would be past `DIFFERS`."""
_LEAST_DIGITS = 3


@dataclass(frozen=True)
class Finding:
    """What the numerics says of one relation, in one sentence, with JSON data."""

    status: Literal["agree", "mismatch", "inconclusive", "skipped"]
    detail: str
    evidence: Mapping[str, Any] = field(default_factory=dict)


class Trial:
    """Integrals that vanish identically are left out."""

    def __init__(self, evaluator: Evaluator, factors: Mapping[Integral, Fraction], d: Fraction) -> None:
        self._where = {DIMENSION: str(d), **{name: str(value) for name, value in evaluator.point.items()}}
        self._backend = "disteval" if evaluator.compiled & factors.keys() else "gauss"
        self._count = len(factors)
        self._special = d.denominator <= evaluator.loops
        self._sources = {i: source for i in factors if (source := evaluator.integral(i, d)).parts}
        largest = max((abs(factors[i]) for i in self._sources), default=Fraction(1))
        unit = largest if not 1e-100 < largest < 1e100 else 1
        self._factors = [float(factors[i] / unit) for i in self._sources]
        self.sum = Estimate.of(
            0,
            (
                (source.lowest, factor * np.eye(1 - source.lowest)[0], source)
                for factor, source in zip(self._factors, self._sources.values(), strict=True)
            ),
        )

    @property
    def is_past_budget(self) -> bool:
        """Whether some integral could not be started, which no other point would change."""
        return bool(np.isinf(self.sum.error).any() and np.isfinite(self.sum.floor).all())

    def _terms(self) -> list[float]:
        return [abs(c * s.value[-1]) for c, s in zip(self._factors, self._sources.values(), strict=True)]

    def tolerance(self, digits: float) -> Array:
        """Enough for these digits of the first term and to see the smallest, or to be sure of a mismatch."""
        terms = self._terms() or [0.0]
        wanted = min(terms[0] * 10.0**-digits, min(terms) / (5 * VISIBLE))
        if any(abs(s.value[-1]) <= s.error[-1] for s in self._sources.values()):
            wanted = max(wanted, 1e-12 * max(terms))  # a term that is zero would use up any budget
        certain = min(abs(self.sum.value[-1]) * 1e-4, max(terms) * 1e-6)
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
            reason = PAST_BUDGET if self.is_past_budget else OUT_OF_RANGE
            return Finding("inconclusive", reason, evidence)
        for integral, source in self._sources.items():
            if source.lowest + source.leading_zeros < 0:
                return Finding(
                    "inconclusive",
                    f"{integral} is not found to be finite at {place}; choose another d",
                    evidence,
                )
        scale = terms[0] if terms[0] > error else max(*terms, error, 1e-300)
        digits = round(max(-log10(max(rest, error, 1e-16 * scale) / scale), 0.0), 1)
        evidence |= {"digits": digits, "deviation": rest / scale, "error": error / scale}
        sizes = f"{rest / scale:.1e} of the left side, with an error of {error / scale:.1e}"
        if rest > DIFFERS * error and error < max(terms) * 10.0**-_LEAST_DIGITS:
            if self._special:
                doubt = "but at this d a coefficient that vanishes may hide a master with a pole"
                return Finding("inconclusive", f"the sides differ by {sizes}, at {place}, {doubt}", evidence)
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
