"""Solve once, replay at many points.

A computation is recorded in two stages. Its parts are programs of the variables alone. The final program
reads their outputs, at its own sample or at later ones of the run x, x − 2, x − 4, … of the first variable.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Sequence
from itertools import count as counter
from random import Random
from typing import Any, NamedTuple, TypeAlias

from flint import fmpz

from reduce.exact import _kernel
from reduce.exact.modular import Point, random_point

Row: TypeAlias = list[tuple[int, int]]
Run: TypeAlias = Callable[[str, Callable[..., Any], Sequence[tuple[Any, ...]]], list[Any]]
"""run(stage, function, tasks) returns [function(*task) for task in tasks]; all data is plain."""

STEP = -2
_TASK_BYTES = 1 << 25


def run_here(stage: str, function: Callable[..., Any], tasks: Sequence[tuple[Any, ...]]) -> list[Any]:
    """Does each task in turn in this process."""
    return [function(*task) for task in tasks]


def run_of(prime: int, first: int, count: int) -> list[int]:
    """The values of the first variable at consecutive samples."""
    return [(first + STEP * j) % prime for j in range(count)]


class Part(NamedTuple):
    """Sparse rows of outputs, as plain data."""

    program: bytes
    depth: int
    """How many samples further on they may be read."""
    columns: list[list[int]]
    samples: bytes
    """Their values at the point of the recording, and at the `depth` samples after it."""


class Recording:
    """A tape with the variables as its inputs. Without `record` it only computes."""

    def __init__(self, point: Point, record: bool = True) -> None:
        self.point = point
        self.tape = _kernel.Tape(point.prime, record)
        self.first = self.tape.fast_input(0, 0, 0, point.first)
        self.others = [self.tape.slow_input(i, value) for i, value in enumerate(point.others)]
        self._parts: list[tuple[bytes, int]] = []

    def quotient(self, numerator: str, denominator: str, names: Sequence[str]) -> int:
        """The handle of a quotient of polynomials as FLINT prints them, in variables with these names."""
        tape, values = self.tape, dict(zip(names, (self.first, *self.others), strict=False))
        return tape.multiply(
            tape.evaluate(numerator, values), tape.inverse(tape.evaluate(denominator, values))
        )

    def fraction(self, numerator: int, denominator: int) -> int:
        """The handle of a rational number of any size."""
        return self.quotient(str(fmpz(numerator)), str(fmpz(denominator)), ())

    def part(self, rows: Sequence[Row], depth: int = 0) -> tuple[Any, ...]:
        """These rows as a `Part`, for another recording at the same point to attach."""
        handles = [handle for row in rows for _, handle in row]
        program = self.tape.compile(handles) if self.tape.recording else b""
        prime, first, others = self.point
        if depth:
            samples = _replay(program, prime, [others], first, depth + 1)
        else:
            samples = array("Q", map(self.tape.value, handles)).tobytes()
        return program, depth, [[column for column, _ in row] for row in rows], samples

    def attach(self, part: Part) -> Callable[[int, int], Row]:
        """Returns read(row, shift): that row of the part, `shift` samples further on."""
        self._parts.append((part.program, part.depth))
        source, values, fast_input = (
            len(self._parts),
            memoryview(part.samples).cast("Q"),
            self.tape.fast_input,
        )
        starts = [0]
        for columns in part.columns:
            starts.append(starts[-1] + len(columns))

        def read(row: int, shift: int) -> Row:
            offset = shift * starts[-1]
            return [
                (column, fast_input(source, place, shift, values[offset + place]))
                for place, column in zip(counter(starts[row]), part.columns[row])
            ]

        return read

    def box(self, outputs: Sequence[int], run: Run) -> BlackBox:
        """The outputs as functions of the variables."""
        return BlackBox(self.tape.compile(outputs), self._parts, len(outputs), len(self.others), run)

    def distinct(self, outputs: Sequence[int], run: Run, random: Random) -> tuple[BlackBox, dict[int, int]]:
        """A box with one function for outputs that are equal at two points, and each output's place in it."""
        keys = [(self.tape.value(handle), 0) for handle in outputs]
        if len(set(keys)) < len(set(outputs)):
            prime, first, others = random_point(random, len(self.others))
            second = memoryview(self.box(outputs, run).sample(prime, [others], first, 1)).cast("Q")
            keys = [(value, other) for (value, _), other in zip(keys, second, strict=True)]
        handles = dict(zip(keys, outputs, strict=True))
        places = {key: place for place, key in enumerate(handles)}
        return self.box(list(handles.values()), run), {
            h: places[key] for h, key in zip(outputs, keys, strict=True)
        }


class BlackBox:
    """`size` rational functions of 1 + `others` variables, which can be sampled modulo any prime."""

    def __init__(self, program: bytes, parts: Sequence[tuple[bytes, int]], size: int, others: int, run: Run):
        self.size, self.others = size, others
        self._program, self._parts, self._run = program, list(parts), run
        self._latest: tuple[Any, ...] = ()
        self._runs: list[tuple[bytes, int]] = []

    def full_run(self, count: int) -> int:
        """The longest run that costs the largest part no more than `count` samples do."""
        depth = max(self._parts, key=lambda part: len(part[0]), default=(b"", 0))[1]
        return count + -(count + depth) % _kernel.LANES

    def sample(self, prime: int, points: Sequence[tuple[int, ...]], first: int, count: int) -> bytes:
        """A run of `count` samples at each point of the other variables."""
        if len(points) > 1:
            chunk = max(1, min(len(points) // 8, _TASK_BYTES // (8 * self.size * count)))
            tasks = [
                (self._program, self._parts, prime, points[i : i + chunk], first, count)
                for i in range(0, len(points), chunk)
            ]
            return b"".join(self._run("samples", _replay_all, tasks))
        # A longer run at the latest point computes only its new samples.
        if self._latest != (prime, points[0], first):
            self._latest, self._runs = (prime, points[0], first), [(b"", 0)] * len(self._parts)
        pieces, total = [], sum(len(program) for program, _ in self._parts)
        for i in sorted(range(len(self._parts)), key=lambda i: -len(self._parts[i][0])):
            missing = count + self._parts[i][1] - self._runs[i][1]
            length = missing + -missing % _kernel.LANES
            # A part that is most of the work is shared between two tasks.
            split = length // (2 * _kernel.LANES) * _kernel.LANES if 2 * len(self._parts[i][0]) > total else 0
            pieces += [
                (i, start, end - start) for start, end in ((0, split), (split, length)) if 0 <= start < end
            ]
        jobs = [
            (self._parts[i][0], prime, points, first + STEP * (self._runs[i][1] + s), n) for i, s, n in pieces
        ]
        for (i, _, length), samples in zip(pieces, self._run("samples", _replay, jobs), strict=True):
            self._runs[i] = (self._runs[i][0] + samples, self._runs[i][1] + length)
        return _replay(self._program, prime, points, first, count, self._runs)


def _replay(
    program: bytes,
    prime: int,
    points: Sequence[Sequence[int]],
    first: int,
    count: int,
    sources: Sequence[tuple[bytes, int]] = (),
) -> bytes:
    run = array("Q", run_of(prime, first, count) * len(points)).tobytes()
    lanes = min(_kernel.instruction_sets(), key=("avx512", "avx2", "portable").index)
    return _kernel.replay(program, prime, points, [(run, count), *sources], count, lanes)


def _replay_all(
    program: bytes,
    parts: Sequence[tuple[bytes, int]],
    prime: int,
    points: Sequence[Sequence[int]],
    first: int,
    count: int,
) -> bytes:
    sources = [(_replay(part, prime, points, first, count + depth), count + depth) for part, depth in parts]
    return _replay(program, prime, points, first, count, sources)
