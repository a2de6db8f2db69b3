"""Linear combinations of numerical results, and the loop that refines them within a budget."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from crosscheck.numerics.cubature import integrate_sectors
from crosscheck.numerics.euler import Array
from crosscheck.numerics.sectors import SectorSum

Run: TypeAlias = Callable[[str, Callable[..., Any], Sequence[tuple[Any, ...]]], list[Any]]
"""run(stage, function, tasks) returns [function(*task) for task in tasks], computed anywhere."""

PAST_BUDGET = "the integration is past the budget of the numerics; raise --budget"
_TASK_WORK = 0.05


@dataclass
class Budget:
    """The work that is left, in nominal seconds. A fixed model counts it, never the clock."""

    left: float


@dataclass(frozen=True)
class Known:
    """A result that cannot be refined."""

    value: Array
    error: Array

    @property
    def floor(self) -> Array:
        return self.error


@dataclass(frozen=True)
class Estimate:
    """The coefficients of ε^lowest … ε^order in Σ matrix × source."""

    lowest: int
    order: int
    parts: tuple[tuple[Array, Source], ...]

    @staticmethod
    def of(order: int, products: Iterable[tuple[int, Array, Source]]) -> Estimate:
        """Σ series × source, from each product's lowest power and the series, as long as the source."""
        listed = list(products)
        lowest = min([order, *(first for first, _, _ in listed)])
        parts = []
        for first, series, source in listed:
            matrix = np.zeros((order - lowest + 1, len(series)), dtype=complex)
            for k in range(len(series)):
                matrix[first - lowest + k :, k] = series[: len(series) - k]
            parts.append((matrix, source))
        return Estimate(lowest, order, tuple(parts))

    def _sum(self, terms: Iterable[Array]) -> Array:
        with np.errstate(all="ignore"):
            total: Array = sum(terms, np.zeros(self.order - self.lowest + 1))
        return total

    @property
    def has_terms(self) -> bool:
        """False if it vanishes identically."""
        return any(not isinstance(source, Estimate) or source.has_terms for _, source in self.parts)

    @property
    def value(self) -> Array:
        return self._sum(matrix @ source.value for matrix, source in self.parts)

    @property
    def size(self) -> Array:
        """What the value would be if the parts did not cancel."""
        return self._sum(abs(matrix) @ abs(source.value) for matrix, source in self.parts)

    @property
    def error(self) -> Array:
        """Infinite if some part has no value yet."""
        error = self._sum(abs(m) @ (source.error + 3e-16 * abs(source.value)) for m, source in self.parts)
        underflow = 1e-300 if self.has_terms else 0
        return np.where(np.isfinite(error), error + underflow, np.inf)

    @property
    def floor(self) -> Array:
        """The part of the error that no refinement removes."""
        floor = self._sum(abs(matrix) @ source.floor for matrix, source in self.parts)
        return np.where(np.isfinite(floor), floor, np.inf)

    @property
    def leading_zeros(self) -> int:
        """How many of the first coefficients, the last aside, are zero within an error that is small."""
        if self.lowest == self.order:
            return 0
        value, error = abs(self.value), self.error
        zero = (value <= 3 * error) & (error <= 1e-3 * max(value.max(), 1e-3 * self.size.max()))
        return int(np.argmin([*zero[:-1], False]))

    def demand(self, tolerance: Array, demands: dict[SectorSum, Array]) -> None:
        """Share out a tolerance among the sums of sectors, keeping the smallest that each is given."""
        floor = self.floor
        tolerance = np.maximum(tolerance, np.maximum(2 * floor, 1e-300))
        error = self.error
        if np.isinf(floor).any() or (error <= tolerance).all():
            return
        if np.isinf(error).any():  # no digit is worth having until every part has a first value
            tolerance = np.full(len(error), 1e300)
        for matrix, source in self.parts:
            with np.errstate(all="ignore"):
                share = (tolerance[:, None] / (abs(matrix) * len(self.parts))).min(axis=0) / matrix.shape[1]
            share = np.clip(np.nan_to_num(share), 1e-300, 1e300)
            if isinstance(source, Estimate):
                source.demand(share, demands)
            elif isinstance(source, SectorSum):
                demands[source] = np.minimum(demands.get(source, share), share)


Source: TypeAlias = Estimate | SectorSum | Known
Goal: TypeAlias = tuple[Estimate, Callable[[], Array]]
"""An estimate, and the error that is wanted of it given its present value."""


def refine(goals: Sequence[Goal], budget: Budget, run: Run, stage: str) -> None:
    """Refine the worst sectors until every goal is met, cannot be met, or the budget is spent."""
    while True:
        demands: dict[SectorSum, Array] = {}
        for estimate, tolerance in goals:
            estimate.demand(tolerance(), demands)
        wanted = [(total, total.worst(tolerance)) for total, tolerance in demands.items()]
        wanted.sort(key=lambda pair: pair[0].costs[pair[1]].sum())
        chunks: list[tuple[SectorSum, Array]] = []
        share = budget.left / 3  # the cheap integrals finish before the costly ones take what is left
        for total, sectors in wanted:
            work = total.costs[sectors].cumsum()
            affordable = int((work <= budget.left).sum())
            if not affordable or (chunks and work[-1] > share):
                continue
            if affordable < len(sectors) and np.isinf(total.errors[sectors[affordable:]]).any():
                continue
            share, budget.left = share - work[affordable - 1], budget.left - work[affordable - 1]
            ends = np.flatnonzero(np.diff(work[:affordable] // _TASK_WORK)) + 1
            chunks += [(total, chunk) for chunk in np.split(sectors[:affordable], ends)]
        if not chunks:
            return
        chunks.sort(key=lambda pair: -pair[0].costs[pair[1]].sum())
        tasks = [(*total.arguments, [total.request(s) for s in chunk]) for total, chunk in chunks]
        for (total, chunk), results in zip(chunks, run(stage, integrate_sectors, tasks), strict=True):
            for sector, result in zip(chunk, results, strict=True):
                total.record(sector, result)
