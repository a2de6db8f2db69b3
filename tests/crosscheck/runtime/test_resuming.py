"""Whole commands that are killed and run again."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest

from crosscheck.runtime.local import Local

# Kills all of the run's processes just as it is about to complete one more entry.
KILLED = """
import os, pathlib, signal, sys
from crosscheck.cli import main
moment, folder, replace = int(sys.argv.pop(1)), pathlib.Path(sys.argv[-1]), os.replace

def replace_or_die(source, target):
    if len(list(folder.glob("*/*/[!.]*"))) >= moment:
        os.killpg(0, signal.SIGKILL)
    replace(source, target)

os.replace = replace_or_die
main()
"""
REDUCE = ["reduce", "static_a", "2,2,1,1,1,1,1", "--format", "json"]


@pytest.fixture
def counted(ibpcheck, monkeypatch):
    """A function that runs a command, and returns its outcome and the function of each task computed."""
    whole_map, computed = Local.map, []

    def counting_map(self, function, tasks, *rest):
        computed.extend([function] * len(tasks))
        return whole_map(self, function, tasks, *rest)

    def run(*words):
        computed.clear()
        return ibpcheck(*words), list(computed)

    monkeypatch.setattr(Local, "map", counting_map)
    return run


@pytest.mark.parametrize("command", [REDUCE, ["evaluate", "kite", "2,1,1,1,1", "--digits", "5"]])
def test_a_killed_run_resumes_and_redoes_only_what_was_unfinished(command, counted, ibpcheck, tmp_path):
    expected, everything = counted(*command, "--cache", tmp_path / "whole")
    assert expected == ibpcheck(*command)
    assert expected[0] == 0
    for moment in {1, len(everything) // 2, len(everything) - 1}:
        folder = tmp_path / str(moment)
        words = [sys.executable, "-c", KILLED, str(moment), *command, "--jobs", "2", "--cache", folder]
        killed = subprocess.run(words, capture_output=True, process_group=0, cwd=Path(__file__).parents[3])
        assert (killed.returncode, killed.stdout) == (-signal.SIGKILL, b"")
        finished = len(list(folder.glob("*/*/[!.]*")))
        outcome, redone = counted(*command, "--cache", folder)
        assert outcome == expected
        assert finished >= moment
        assert len(redone) == len(everything) - finished


def test_two_runs_share_a_folder(ibpcheck, counted, tmp_path):
    words = [sys.executable, "-m", "crosscheck", *REDUCE, "--cache", tmp_path]
    root = Path(__file__).parents[3]
    runs = [subprocess.Popen(words, stdout=subprocess.PIPE, text=True, cwd=root) for _ in range(2)]
    expected = ibpcheck(*REDUCE)
    assert [run.communicate()[0] for run in runs] == [expected[1]] * 2
    assert counted(*REDUCE, "--cache", tmp_path) == (expected, [])


def test_a_second_check_reuses_the_reduction_but_checks_it_again(counted, tmp_path):
    command = ["check", "kite", "2,1,1,1,1", "--no-numerics", "--format", "json", "--cache", tmp_path]
    (first, everything), (second, redone) = counted(*command), counted(*command)
    assert (first, first[0]) == (second, 0)
    assert len(redone) < len(everything)
    assert any(function.__module__.startswith("reduce.exact.solver") for function in redone)
