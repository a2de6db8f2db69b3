import errno
import os

import psutil
import pytest

from crosscheck.runtime.executor import open_executor
from reduce.family import InputError, LimitError
from tests.crosscheck.runtime import jobs


@pytest.fixture
def run():
    before = set(psutil.Process().children())
    with open_executor(jobs=2) as executor:
        yield executor
    assert set(psutil.Process().children()) <= before


@pytest.mark.parametrize("count", [0, 1, 2, 5000])
def test_results_keep_the_order_of_the_tasks(run, count):
    assert run("squares", jobs.square, [(n,) for n in range(count)]) == [n * n for n in range(count)]


def test_the_first_two_tasks_run_side_by_side(run, tmp_path):
    assert len(set(run("meeting", jobs.meet, [(str(tmp_path), 2)] * 2))) == 2


def test_one_job_never_forks(monkeypatch, tmp_path):
    monkeypatch.delattr(os, "fork")
    with open_executor(jobs=1) as run:
        assert run("meeting", jobs.meet, [(str(tmp_path), 1)] * 3) == [os.getpid()] * 3


def test_arguments_are_inherited_and_not_pickled(run, tmp_path):
    def local(unpicklable, n):
        return jobs.meet(tmp_path, 2), unpicklable(n)

    processes, values = zip(*run("inheriting", local, [(lambda n: -n, n) for n in range(4)]), strict=True)
    assert (len(set(processes)), values) == (2, (0, -1, -2, -3))


@pytest.mark.parametrize("first", [0, 1, 3])
def test_the_error_is_that_of_a_serial_run(run, tmp_path, first):
    with pytest.raises(ValueError, match=f"task {first}"):
        run("failing", jobs.fail_from, [(str(tmp_path), first, n) for n in range(8)])


def test_the_task_of_a_killed_helper_is_done_again(run, tmp_path):
    tasks = [(str(tmp_path), os.getpid(), n) for n in range(5)]
    assert run("dying", jobs.die_unless_in, tasks) == [0, 1, 4, 9, 16]


def test_work_goes_on_when_no_process_can_be_made(run, monkeypatch):
    def refuse():
        raise OSError(errno.EAGAIN, "no more processes")

    monkeypatch.setattr(os, "fork", refuse)
    assert run("squares", jobs.square, [(2,), (3,), (4,)]) == [4, 9, 16]


def test_a_failed_allocation_is_a_limit(run):
    with pytest.raises(LimitError, match="memory ran out"):
        run("allocating", jobs.allocate, [(2**60,)])


def test_jobs_must_be_positive():
    with pytest.raises(InputError, match="1 or more"), open_executor(jobs=0):
        pass
