"""Tasks of the kernel, on threads of this process.

The kernel works without Python's lock. So threads share its tasks with no fork and no copy of a result, and a
program is made ready once for all of them. The calling thread works too, and alone receives signals. No
thread outlives a call, so the process can fork between two calls.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from threading import Thread
from typing import Any

import flint

from crosscheck.runtime.processes import signals_held
from reduce.exact._kernel import Cancellation
from reduce.family import LimitError

_LOOK = 0.1
"""Seconds between two looks at the progress, while the caller waits for the last tasks."""


def map_on_threads(
    compute: Callable[[int], Any], count: int, jobs: int, show: Callable[[int], None]
) -> list[Any]:
    """[compute(0), …, compute(count − 1)], or the error of the first that fails. `show` gets their number.

    The caller itself does the first.
    """
    results: dict[int, Any] = {}
    failures: dict[int, Exception] = {}
    positions, cancellation, helpers = iter(range(1, count)), Cancellation(), []

    def work(position: int | None, is_caller: bool) -> None:
        while position is not None:
            try:
                results[position] = compute(position)
            except Exception as error:
                if is_caller and isinstance(error, LimitError | MemoryError):
                    raise
                failures[position] = error
            if is_caller:
                show(len(results))
            position = None if failures else next(positions, None)

    def help_out() -> None:
        cancellation.obey()
        work(next(positions, None), is_caller=False)
        flint.ctx.cleanup()  # or FLINT would lose the memory that it keeps for this thread

    try:
        with signals_held(), suppress(RuntimeError):  # no room for another thread: the others do the work
            for _ in range(min(jobs, count) - 1):
                (helper := Thread(target=help_out)).start()
                helpers.append(helper)
        work(0, is_caller=True)
        for helper in helpers:
            helper.join(_LOOK)
            while helper.is_alive():
                show(len(results))
                helper.join(_LOOK)
    except BaseException:
        with signals_held():
            positions = iter(())
            cancellation.cancel()
            for helper in helpers:
                helper.join()
        raise
    if failures:
        raise failures[min(failures)]
    return [results[position] for position in range(count)]
