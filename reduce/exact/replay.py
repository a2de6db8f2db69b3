"""Recorded programs at sample points. The functions here are tasks, which any thread or process may run.

A point is d followed by the invariants. Its samples are a run, in which d falls by 2 from one to the next.
"""

from __future__ import annotations

import atexit
import os
from array import array
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import takewhile
from threading import Event, Lock
from typing import Any, NamedTuple, TypeAlias, TypeVar

from reduce.exact import _kernel
from reduce.exact.modular import Point
from reduce.exact.tasks import Run, for_threads, side_by_side

Product: TypeAlias = tuple[bytes, ...]
"""Programs with equally many outputs. Function f is the product of their outputs number f."""
PartProgram: TypeAlias = tuple[bytes, int]
"""A part's program, empty if the final program includes it; and how many samples further on it is read."""
Points: TypeAlias = tuple[bytes, int]
"""Rows of 64-bit residues, one for each point; and the length of a row."""
Source: TypeAlias = tuple[bytes, int]
"""Rows that a program reads, and their number for each point."""
_Result = TypeVar("_Result")

STEP = -2
KEPT_BYTES = 1 << 28
"""Programs that were made ready to run are kept for later tasks, up to this size besides the latest."""
_SHARED_BYTES = 1 << 21
"""A final program of this length is worth sharing out along a single run."""
_AHEAD_BYTES = 1 << 26
"""The most that is kept of samples that nobody has asked for yet."""


def run_of(prime: int, first: int, count: int) -> list[int]:
    """The values of d at consecutive samples."""
    return [(first + STEP * j) % prime for j in range(count)]


def packed(prime: int, points: Sequence[Sequence[int]]) -> Points:
    """At least one point, as the kernel reads them."""
    return array("Q", [x % prime for point in points for x in point]).tobytes(), len(points[0])


class _Key(NamedTuple):
    """The arguments of a `Replay`."""

    program: bytes
    outputs: bytes
    many_points: bool
    long_runs: bool


class _ReadyPrograms:
    """Programs that were made ready to run, the last used last. Threads share them."""

    def __init__(self) -> None:
        self._replays: dict[_Key, _kernel.Replay] = {}
        self.renew_locks()

    def renew_locks(self) -> None:
        """A forked process must not wait for a thread that stayed behind."""
        self._lock = Lock()
        self._making: dict[_Key, Lock] = {}

    def clear(self) -> None:
        """Frees what was kept for later tasks."""
        with self._lock:
            self._replays.clear()

    def get(
        self, product: Product, many_points: bool, count: int, outputs: bytes = b""
    ) -> list[_kernel.Replay]:
        """The programs for these outputs, which are `packed_numbers`, or else for all."""
        keys = [_Key(program, outputs, many_points, many_points and count > 1) for program in product]
        with self._lock:
            if not all(key in self._replays for key in keys):
                others = [key for key in self._replays if key not in keys]
                while sum(self._replays[key].memory for key in others) > KEPT_BYTES:
                    del self._replays[others.pop(0)]
        return list(map(self._made_ready, keys))

    def _made_ready(self, key: _Key) -> _kernel.Replay:
        try:
            with self._making.setdefault(key, Lock()):  # a second thread waits for the first
                if (replay := self._replays.get(key)) is None:
                    outputs = _numbers(key.outputs) or range(_outputs_of(key.program))
                    replay = _kernel.Replay(key.program, outputs, key.many_points, key.long_runs)
                with self._lock:
                    self._replays.pop(key, None)
                    self._replays[key] = replay
                return replay
        finally:
            self._making.pop(key, None)


_ready = _ReadyPrograms()
forget_programs = atexit.register(_ready.clear)
os.register_at_fork(after_in_child=_ready.renew_locks)


def packed_numbers(numbers: Iterable[int]) -> bytes:
    """32 bits for each."""
    return array("I", numbers).tobytes()


def _numbers(data: bytes) -> Sequence[int]:
    return memoryview(data).cast("I")


def _outputs_of(program: bytes) -> int:
    return _numbers(program)[1]


def _values_of_d(prime: int, points: Points, count: int) -> Source:
    return _kernel.runs_of_d(prime, points, count, STEP), count


def _sources(parts: Sequence[PartProgram], prime: int, points: Points, count: int) -> list[Source]:
    return [
        _values_of_d(prime, points, count),
        *(
            (replay_rows((part,), [], prime, points, count + depth, True) if part else b"", count + depth)
            for part, depth in parts
        ),
    ]


@for_threads
def replay_rows(
    product: Product,
    parts: Sequence[PartProgram],
    prime: int,
    points: Points,
    count: int,
    many_points: bool = False,
) -> bytes:
    """`count` rows of all outputs at each point."""
    sources = _sources(parts, prime, points, count)
    replays = _ready.get(product, many_points, count)
    return _kernel.rows(replays, prime, points, sources, count)


@for_threads
def replay_columns(
    product: Product,
    parts: Sequence[PartProgram],
    prime: int,
    points: Points,
    skipped: int,
    outputs: bytes,
    lengths: bytes,
    counts: bytes,
) -> list[bytes]:
    """These points' share of a column for each of the outputs; `skipped` points came before them.

    The outputs, and the length and the count of each, are `packed_numbers`.
    """
    count, has_all = max(_numbers(counts)), len(_numbers(outputs)) == _outputs_of(product[0])
    sources = _sources(parts, prime, points, count)
    replays = _ready.get(product, True, count, b"" if has_all else outputs)
    return _kernel.columns(replays, prime, points, sources, skipped, lengths, counts)


@for_threads
def _columns_of_run(
    product: Product, sources: Sequence[Source], prime: int, point: Points, counts: Sequence[int]
) -> list[bytes]:
    sources = [_values_of_d(prime, point, max(counts)), *sources]
    replays, ones = _ready.get(product, False, 1), packed_numbers([1]) * len(counts)
    return _kernel.columns(replays, prime, point, sources, 0, ones, packed_numbers(counts))


def run_ahead_during(
    work: Callable[[], _Result], run: Run, program: bytes, prime: int, points: Points
) -> _Result:
    """Calls `work`. Meanwhile a spare core takes one sample at each of the points, as far as it gets.

    A later task in this process finds these ready. No result depends on them, so nothing is lost but idle
    time if none asks. The program must read no part.
    """
    (replay,), is_done = _ready.get((program,), True, 1), Event()
    rows, width = points
    batch = 8 * width * _kernel.LANES
    batches = min(len(rows) // batch, _AHEAD_BYTES // (8 * _kernel.LANES * _outputs_of(program)))

    def first() -> _Result:
        try:
            return work()
        finally:
            is_done.set()

    def second() -> None:
        with suppress(_kernel.SingularError):  # that is for the task to report, if one wants the point
            for number in takewhile(lambda _: not is_done.is_set(), range(batches)):
                own = rows[number * batch : (number + 1) * batch], width
                replay.run_ahead(prime, own, [_values_of_d(prime, own, 1)])

    return side_by_side(run, first, second)[0]


def _further_on(point: Point, samples: int) -> Points:
    return packed(point.prime, [(point.first + STEP * samples, *point.others)])


class RunsOfParts:
    """Samples along d at a single point, where the work is shared out part by part.

    The parts' samples at the latest point are kept, so a longer run there computes only its new ones.
    """

    def __init__(self, programs: Sequence[PartProgram], run: Run) -> None:
        self.programs, self.run = list(programs), run
        self.depth_of_largest = max(programs, key=lambda part: len(part[0]), default=(b"", 0))[1]
        self._point: Point | None = None
        self._samples: list[Source] = []

    def __bool__(self) -> bool:
        return any(program for program, _ in self.programs)

    def rows(self, product: Product, point: Point, count: int) -> bytes:
        """`count` rows of the functions of the final programs."""
        self._extend(point, count)
        start = _further_on(point, 0)
        sources = [_values_of_d(point.prime, start, count), *self._samples]
        replays = _ready.get(product, False, 1)
        return _kernel.rows(replays, point.prime, start, sources, count)

    def columns(self, product: Product, point: Point, start: int, counts: Sequence[int]) -> list[bytes]:
        """For each of these functions f counts[f] samples, from number `start` on."""
        count = max(counts)
        self._extend(point, start + count)

        def task(begin: int, size: int) -> tuple[Any, ...]:
            sources = []
            for (rows, number), (_, depth) in zip(self._samples, self.programs, strict=True):
                width, first = len(rows) // number, start + begin
                sources.append((rows[first * width : (first + size + depth) * width], size + depth))
            own = counts if size == count else [min(max(n - begin, 0), size) for n in counts]
            return product, sources, point.prime, _further_on(point, start + begin), own

        if sum(map(len, product)) < _SHARED_BYTES:
            return _columns_of_run(*task(0, count))
        tasks = [task(i, min(_kernel.LANES, count - i)) for i in range(0, count, _kernel.LANES)]
        return list(map(b"".join, zip(*self.run("samples", _columns_of_run, tasks), strict=True)))

    def _extend(self, point: Point, count: int) -> None:
        if self._point != point:
            self._point, self._samples = point, [(b"", 0)] * len(self.programs)
        total, owners, tasks = sum(len(program) for program, _ in self.programs), [], []
        for i in sorted(range(len(self.programs)), key=lambda i: -len(self.programs[i][0])):
            (program, depth), done = self.programs[i], self._samples[i][1]
            if not program:
                self._samples[i] = b"", max(done, count)
                continue
            length = count + depth - done
            length += -length % _kernel.LANES
            # A part that is most of the work is shared between two tasks.
            split = length // (2 * _kernel.LANES) * _kernel.LANES if 2 * len(program) > total else 0
            for begin, end in ((0, split), (split, length)):
                if 0 <= begin < end:
                    tasks.append(((program,), (), point.prime, _further_on(point, done + begin), end - begin))
                    owners.append(i)
        for i, task, rows in zip(owners, tasks, self.run("samples", replay_rows, tasks), strict=True):
            self._samples[i] = self._samples[i][0] + rows, self._samples[i][1] + task[-1]
