import errno
import os

import pytest

from crosscheck.runtime import cache, fingerprints
from crosscheck.runtime.executor import open_executor
from crosscheck.runtime.fingerprints import task_keys
from reduce.family import InputError
from tests.crosscheck.runtime import jobs


@pytest.fixture
def computed(tmp_path):
    """A function that squares numbers in a new run on one cache, and returns those it had to compute."""

    def square(numbers, stage="squares"):
        log = tmp_path / "log"
        log.write_text("")
        with open_executor(jobs=1, cache=tmp_path / "cache") as run:
            assert run(stage, jobs.logged_square, [(str(log), n) for n in numbers]) == [
                n * n for n in numbers
            ]
        return [int(line) for line in log.read_text().split()]

    return square


def entries(folder):
    return sorted(path for path in (folder / "cache").rglob("*") if path.is_file())


def test_only_new_tasks_are_computed(computed):
    assert computed([1, 2, 3]) == [1, 2, 3]
    assert computed([4, 3, 2, 5]) == [4, 5]


def test_checks_are_neither_stored_nor_loaded(computed, tmp_path):
    assert computed([1], "check by Laporta") == [1]
    assert entries(tmp_path) == []
    computed([1])
    assert computed([1], "check by Laporta") == [1]


@pytest.mark.parametrize(
    "damage",
    [
        lambda own, other: b"",
        lambda own, other: own[:-1],
        lambda own, other: own[:-1] + bytes([own[-1] ^ 1]),
        lambda own, other: bytes(len(own)),
        lambda own, other: other,
    ],
    ids=["empty", "cut short", "one bit", "zeros", "another entry"],
)
def test_a_damaged_entry_is_noticed_and_mended(computed, tmp_path, capsys, damage):
    computed([2, 3])
    first, second = entries(tmp_path)
    first.write_bytes(damage(first.read_bytes(), second.read_bytes()))
    assert len(computed([2, 3])) == 1
    assert "damaged entries were computed again: 1" in capsys.readouterr().err
    assert computed([2, 3]) == []


def test_other_code_or_another_format_does_not_use_the_entries(computed, monkeypatch):
    computed([2])
    monkeypatch.setattr(fingerprints, "code_version", lambda: "newer")
    assert computed([2]) == [2]
    monkeypatch.setattr(cache, "FORMAT", cache.FORMAT + 1)
    assert computed([2]) == [2]


def test_the_code_version_follows_the_sources(monkeypatch, tmp_path):
    monkeypatch.setattr(fingerprints.reduce, "__file__", str(tmp_path / "__init__.py"))
    versions = set()
    for name, text in [("a.py", "1"), ("a.py", "2"), ("b.cpp", "")]:
        (tmp_path / name).write_text(text)
        versions.add(fingerprints.code_version.__wrapped__())
    assert len(versions) == 3


def test_keys_depend_on_the_function_and_on_every_byte_of_the_arguments():
    large = bytes(10_000)
    tasks = [
        (large, 1),
        (large, 2),
        (large[:-1] + b"\1", 1),
        ((large, 1),),
        ([2**62] * 999,),
        ([2**61] * 999,),
    ]
    keys = task_keys(jobs.byte_at, tasks)
    assert len({*keys, *task_keys(jobs.square, tasks)}) == 2 * len(tasks)
    assert task_keys(jobs.byte_at, [(bytes(10_000), 2)]) == [keys[1]]


def test_helpers_store_their_results(tmp_path):
    (tmp_path / "room").mkdir()
    with open_executor(jobs=2, cache=tmp_path / "cache") as run:
        processes = run("meeting", jobs.meet, [(str(tmp_path / "room"), count) for count in (2, 1)])
        assert len(set(processes)) == 2
        assert run("meeting", jobs.meet, [(str(tmp_path / "room"), count) for count in (2, 1)]) == processes
    assert len(entries(tmp_path)) == 2


def test_a_full_disk_is_a_clear_error(computed, monkeypatch, tmp_path):
    def full(source, target):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "replace", full)
    with pytest.raises(InputError, match=r"cache.*the disk is full"):
        computed([2])
    assert entries(tmp_path) == []


def test_a_file_is_refused_as_the_folder(computed, tmp_path):
    (tmp_path / "cache").write_text("mine")
    with pytest.raises(InputError, match="Not a directory"):
        computed([2])
    assert (tmp_path / "cache").read_text() == "mine"
