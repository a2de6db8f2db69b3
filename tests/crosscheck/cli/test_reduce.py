import json
import subprocess
import sys
from pathlib import Path

import pytest

from crosscheck.runtime import limits, local
from reduce import Coefficient

HUGE = "40,40,40,40,40,40,40"


def coefficients(printed):
    reductions = json.loads(printed)["reductions"]
    return [[Coefficient.parse(term["coefficient"]) for term in entry["terms"]] for entry in reductions]


def in_a_process(prelude, *words):
    program = f"import sys; {prelude}; from crosscheck.cli import main; sys.exit(main())"
    command = [sys.executable, "-c", program, *words]
    return subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[3], timeout=300)


# The Gamma functions of the one-loop bubble give F(2,1) = −(d − 3)/q² F(1,1).
@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("", "-(d-3)/qq"),
        ("--method laporta", "-(d-3)/qq"),
        ("--method gamma", "-(d-3)/qq"),
        ("--set qq=-1/2", "2*(d-3)"),
        ("--set d=4.6 --set qq=2", "-4/5"),
    ],
)
def test_the_bubble(ibpcheck, flags, expected):
    code, printed, errors = ibpcheck("reduce", "bubble", "2,1", "-1,1", "--format", "json", *flags.split())
    assert (code, coefficients(printed), errors) == (0, [[Coefficient.parse(expected)], []], "")


def test_targets_come_from_files_and_the_result_goes_to_one(ibpcheck, tmp_path):
    (tmp_path / "targets").write_text("F[1,2]\n1,1\n")
    flags = ["--targets", tmp_path / "targets", "-o", tmp_path / "result", "--format", "json"]
    assert ibpcheck("reduce", "bubble", "2,1", *flags) == (0, "", "")
    reductions = json.loads((tmp_path / "result").read_text())["reductions"]
    assert [entry["target"] for entry in reductions] == [[2, 1], [1, 2], [1, 1]]


def test_bad_input_leaves_an_earlier_result_alone(ibpcheck, tmp_path):
    (tmp_path / "result").write_text("earlier")
    assert ibpcheck("reduce", "bubble", "2,1,1", "-o", tmp_path / "result")[0] == 2
    assert (tmp_path / "result").read_text() == "earlier"


def test_the_result_may_not_replace_an_input(ibpcheck, tmp_path):
    (tmp_path / "targets").write_text("2,1")
    (tmp_path / "link").symlink_to("targets")
    code, _, errors = ibpcheck("reduce", "bubble", "--targets", tmp_path / "targets", "-o", tmp_path / "link")
    assert (code, (tmp_path / "targets").read_text()) == (2, "2,1")
    assert "this is an input of the run" in errors


def test_at_a_limit_the_finished_targets_are_reported(ibpcheck):
    limit = "--max-memory=150M"
    ended = in_a_process(
        "pass", "reduce", "static_a", HUGE, "2,1,1,1,1,1,1", limit, "--format=json", "--jobs=1"
    )
    assert ended.returncode == 3
    assert "memory limit of 150 MB" in ended.stderr
    assert f"1 of 2 targets are not reduced: static_a[{HUGE}]" in ended.stderr
    assert ended.stdout == ibpcheck("reduce", "static_a", "2,1,1,1,1,1,1", "--format=json")[1]


def test_with_nothing_finished_nothing_is_written(ibpcheck, tmp_path):
    code, printed, errors = ibpcheck("reduce", "static_a", HUGE, "--timeout", 0.5, "-o", tmp_path / "result")
    assert (code, printed, list(tmp_path.iterdir())) == (3, "", [])
    assert errors == "ibpcheck: inconclusive: the time limit of 0.5 s was reached; raise --timeout\n"


@pytest.mark.parametrize("command", [["check", "static_a", HUGE], ["audit"]])
def test_a_check_at_its_limit_reports_inconclusive(ibpcheck, command, monkeypatch):
    monkeypatch.setattr(limits, "_GRACE", 600)  # enough for the report on a machine of any speed
    code, printed, _ = ibpcheck(*command, "--timeout", 0.3, "--format", "json")
    assert "inconclusive" in {item["verdict"] for item in json.loads(printed)["items"]}
    assert code in (1, 3)


@pytest.mark.parametrize(
    "command", ["reduce static_b 2,2,1,1,1,1,1", "check kite 2,1,1,1,1", "evaluate kite 1,1,1,1,1 --digits 5"]
)
def test_the_same_seed_gives_the_same_json_for_any_jobs(ibpcheck, monkeypatch, command):
    monkeypatch.setattr(local, "_HEAD_START", 0)  # helpers take part even in the cheapest stage
    monkeypatch.setattr(local, "_FORKS_WORTH", 0)
    serial, shared = (ibpcheck(*command.split(), "--format=json", "--seed=7", "--jobs", n) for n in (1, 3))
    assert (serial, serial[0]) == (shared, 0)


@pytest.mark.parametrize("command", ["reduce kite 2,1,1,1,1", "check kite 2,1,1,1,1 --no-numerics"])
def test_the_exact_commands_need_no_heavy_import(command):
    heavy = ["numpy", "sympy", "mpmath", "pySecDec", "multiprocessing", "psutil", "distributed"]
    ended = in_a_process(f"sys.modules.update(dict.fromkeys({heavy}))", *command.split())
    assert (ended.returncode, ended.stderr) == (0, "")


def test_without_pysecdec_the_numerics_says_why_it_is_skipped():
    ended = in_a_process("sys.modules['pySecDec'] = None", "check", "bubble", "2,1", "--format", "json")
    numerics = json.loads(ended.stdout)["items"][0]["checks"]["numerics"]
    assert (ended.returncode, numerics["status"]) == (0, "skipped")
    assert "pySecDec" in numerics["detail"]
