"""A reconstruction in several invariants, cut into many tasks, gives one answer wherever they run."""

import pytest

from reduce.exact import stages, tasks

TRIANGLE = """
name: triangle
loop_momenta: [l]
external_momenta: [p, q]
propagators: ["l^2 - a", "(l+p)^2 - b", "(l+p+q)^2"]
scalar_products: {"p^2": s, "q^2": t, "(p+q)^2": u}
"""


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.setattr(stages, "_TASK_WORDS", 2_000_000)
    monkeypatch.setattr(tasks, "_MOST_COST", 200_000)
    (tmp_path / "triangle.yaml").write_text(TRIANGLE)
    return "reduce", tmp_path / "triangle.yaml", "2,1,1", "1,2,2", "--format", "json"


def test_two_dask_workers_give_the_answer_of_one_process(ibpcheck, command, dask_cluster):
    expected = ibpcheck(*command, "--jobs", "1")
    assert expected[0] == 0
    assert ibpcheck(*command, "--jobs", "2") == expected
    with dask_cluster(2) as cluster:
        assert ibpcheck(*command, "--scheduler", cluster.address) == expected


def test_lost_entries_of_the_cache_are_all_that_is_done_again(ibpcheck, command, tmp_path):
    words = *command, "--jobs", "1", "--cache", tmp_path / "cache", "--verbose"
    code, expected, log = ibpcheck(*words)
    assert code == 0
    assert "samples modulo prime 1" in log
    entries = sorted((tmp_path / "cache").glob("*/*/*"))
    kept = {entry: entry.stat().st_ino for entry in entries[::2]}
    for entry in entries[1::2]:
        entry.unlink()
    assert ibpcheck(*words)[:2] == (0, expected)
    assert sorted((tmp_path / "cache").glob("*/*/*")) == entries
    assert {entry: entry.stat().st_ino for entry in kept} == kept
