"""Tasks of the kernel share the cores as threads."""

import gc
import os
import threading
import time
import weakref
from random import Random

import flint
import psutil
import pytest

from crosscheck.runtime.executor import open_executor
from crosscheck.runtime.limits import limits
from reduce.exact import _kernel
from reduce.exact.modular import random_point
from reduce.exact.replay import packed, replay_rows
from reduce.exact.tasks import for_threads, run_here, side_by_side
from reduce.family import LimitError
from tests.crosscheck.runtime import jobs


@for_threads
def call(function):
    return function()


@pytest.fixture
def run(monkeypatch):
    monkeypatch.delattr(os, "fork")
    before = threading.active_count()
    with open_executor(jobs=2) as executor:
        yield executor
    assert threading.active_count() == before


def meeting():
    """A function that returns its thread's id once two threads are in it."""
    barrier = threading.Barrier(2)

    def meet():
        barrier.wait(60)
        return threading.get_ident()

    return meet


def squaring(prime, times):
    """The program for d^(2^times)."""
    tape = _kernel.Tape(prime, True)
    value = tape.fast_input(0, 0, 0, 3)
    for _ in range(times):
        value = tape.multiply(value, value)
    return tape.compile([value])


@pytest.mark.parametrize("count", [0, 1, 2, 5000])
def test_results_keep_the_order_of_the_tasks(run, count):
    assert run("squares", call, [(lambda n=n: n * n,) for n in range(count)]) == [n * n for n in range(count)]


def test_two_tasks_run_at_once_and_the_caller_does_the_first(run):
    first, second = run("meeting", call, [(meeting(),)] * 2)
    assert first == threading.get_ident() != second


def test_one_job_starts_no_thread():
    with open_executor(jobs=1) as run:
        assert run("counting", call, [(threading.active_count,)] * 3) == [threading.active_count()] * 3
        assert side_by_side(run, threading.get_ident, threading.get_ident) == (threading.get_ident(),) * 2


def test_side_by_side_takes_two_threads_if_the_executor_has_them(run):
    meet = meeting()
    assert len(set(side_by_side(run, meet, meet))) == 2
    order = []
    assert side_by_side(run_here, lambda: order.append(1) or "a", lambda: order.append(2) or "b") == (
        "a",
        "b",
    )
    assert order == [1, 2]


def test_a_nested_call_gets_a_core_only_once_it_is_free(run):
    release, before = threading.Event(), threading.active_count()

    def first():
        alone = run("alone", call, [(threading.get_ident,)] * 50)
        release.set()
        jobs.wait_for(lambda: threading.active_count() == before)
        return set(alone), set(run("meeting", call, [(meeting(),)] * 2))

    (alone, together), _ = side_by_side(run, first, lambda: release.wait(60))
    assert (len(alone), len(together)) == (1, 2)


def test_no_process_is_forked_while_a_thread_holds_a_lock(tmp_path):
    lock, is_held = threading.Lock(), threading.Event()

    def hold():
        with lock:
            is_held.set()
            time.sleep(0.2)

    def look():
        return lock.locked(), jobs.meet(tmp_path, 2)

    with open_executor(jobs=2) as run:
        results, _ = side_by_side(run, lambda: is_held.wait(60) and run("looking", look, [()] * 2), hold)
    assert [is_locked for is_locked, _ in results] == [False, False]


@pytest.mark.parametrize("first", [0, 1])
def test_the_error_is_that_of_a_serial_run(run, first):
    later_has_failed = threading.Event()

    def task(n):
        if n == first:
            assert later_has_failed.wait(60)
        if n > first:
            later_has_failed.set()
        if n >= first:
            raise ValueError(f"task {n}")

    with pytest.raises(ValueError, match=f"task {first}"):
        run("failing", call, [(lambda n=n: task(n),) for n in range(8)])


def test_work_goes_on_when_no_thread_can_be_made(run, monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    with monkeypatch.context() as patch:
        patch.setattr(threading.Thread, "start", refuse)
        assert run("alone", call, [(threading.get_ident,)] * 3) == [threading.get_ident()] * 3
    assert len(set(run("meeting", call, [(meeting(),)] * 2))) == 2


def test_a_failed_allocation_in_a_helper_is_a_limit_and_frees_what_the_task_held(run):
    meet, held = meeting(), []

    def hoard():
        meet()
        data = threading.Event()
        held.append(weakref.ref(data))
        return bytearray(2**60)

    gc.disable()
    try:
        with pytest.raises(LimitError, match="memory ran out"):
            run("allocating", call, [(meet,), (hoard,)])
        assert held[0]() is None
    finally:
        gc.enable()


@pytest.mark.parametrize("caller_is_busy", [True, False])
def test_a_limit_stops_every_thread_in_the_kernel(run, caller_is_busy):
    prime, meet, stops = random_point(Random(0), 0).prime, meeting(), []
    program = squaring(prime, 1_000_000)

    def for_minutes():
        meet()
        try:
            replay_rows((program,), [], prime, packed(prime, [(5,)]), 1_000_000)
        except Exception as error:
            stops.append(type(error))
            raise

    with pytest.raises(LimitError), limits(1):
        run("squaring", call, [(for_minutes if caller_is_busy else meet,), (for_minutes,)])
    assert stops == [LimitError] * caller_is_busy + [_kernel.CancelledError]


def test_threads_that_share_a_program_do_not_share_its_values():
    random = Random(0)
    points = [random_point(random, 0) for _ in range(40)]
    program = squaring(points[0].prime, 20_000)
    tasks = [((program,), [], prime, packed(prime, [(d,)]), 40) for prime, d, _ in points]
    with open_executor(jobs=4) as run:
        results = run("squaring", replay_rows, tasks)
    for (prime, d, _), rows in zip(points, results, strict=True):
        exponent = pow(2, 20_000, prime - 1)
        assert list(memoryview(rows).cast("Q")) == [pow(d - 2 * j, exponent, prime) for j in range(40)]


def test_helpers_leave_none_of_flints_memory_behind(run):
    def resident_after(calls):
        for _ in range(calls):
            meet = meeting()
            run("powers", call, [(lambda meet=meet: meet() and int(flint.fmpz(3) ** 200),)] * 2)
        return psutil.Process().memory_info().rss

    before = resident_after(10)
    assert resident_after(500) - before < 30 * 2**20  # FLINT keeps 230 kB for each thread


def test_a_limit_stops_a_helper_that_loops_outside_the_kernel(run):
    meet, stops = meeting(), []

    def reach_limit():
        meet()
        raise LimitError("the limit")

    def loop():
        meet()
        try:
            jobs.wait_for(_kernel.check_cancelled)
        except Exception as error:
            stops.append(type(error))

    with pytest.raises(LimitError):
        side_by_side(run, reach_limit, loop)
    assert stops == [_kernel.CancelledError]
