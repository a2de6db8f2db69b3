import json
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest


@pytest.fixture(autouse=True)
def _tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("wrong.m").write_text("{F[2,1] -> (3-d)/qq*F[1,1],\n F[1,2] -> (d-3)/qq*F[1,1]}")
    Path("unit.m").write_text("{F[2,1] -> (3-d)*F[1,1]}")
    Path("short.m").write_text("{F[2,1] -> (3-d)/qq*F[1,1],\n")
    Path("empty.m").write_text("")


def test_targets_as_json(ibpcheck):
    code, output, _ = ibpcheck(
        "check", "bubble", "2,1", "-1,1", "--require", "laporta, numerics", "--format", "json"
    )
    first, second = json.loads(output)["items"]
    assert (code, first["target"], second["target"]) == (0, [2, 1], [-1, 1])
    assert {check["status"] for check in first["checks"].values()} == {"agree"}


def test_a_wrong_rule_exits_with_one_and_fails_its_junit_case(ibpcheck):
    code, output, _ = ibpcheck("check", "bubble", "--table", "wrong.m", "--no-numerics", "--junit", "out.xml")
    assert code == 1
    assert "line 2, entry 2" in output
    cases = ElementTree.parse("out.xml").iter("testcase")
    assert [case.find("failure") is not None for case in cases] == [False, True]


def test_a_table_at_a_fixed_scale(ibpcheck):
    assert ibpcheck("check", "bubble", "--table", "unit.m", "--set", "qq=1", "--sample", "0")[0] == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "no target"),
        ("2,1 --table wrong.m", "either one table or targets"),
        ("--table wrong.m --table unit.m", "either one table or targets"),
        ("2,1 --sample 3", "--sample"),
        ("--table wrong.m --sample -1", "--sample"),
        ("2,1 --require laporta,kira", "'kira' is no method"),
        ("2,1 --require numerics --no-numerics", "switched off"),
        ("--table unit.m", "add --set qq=1"),
        ("--table short.m", "short.m, line 1: the file ends before"),
        ("--table empty.m", "empty.m: the table is empty"),
        ("--table absent.m", "absent.m: cannot be read"),
    ],
)
def test_bad_input_exits_with_two(ibpcheck, words, message):
    code, output, errors = ibpcheck("check", "bubble", *words.split())
    assert (code, output) == (2, "")
    assert message in errors


@pytest.mark.parametrize("words", ["2,1", "--table wrong.m"])
def test_without_numerics_no_heavy_library_is_imported(words):
    program = (
        "import sys; from crosscheck.cli import main;"
        f"code = main('check bubble {words} --no-numerics -o out --jobs 1'.split());"
        "print(code < 2, {'numpy', 'sympy', 'mpmath', 'pySecDec', 'multiprocessing'} & sys.modules.keys())"
    )
    root = str(Path(__file__).parents[3])
    run = subprocess.run(
        [sys.executable, "-c", f"import sys; sys.path.append({root!r}); {program}"], capture_output=True
    )
    assert run.stdout == b"True set()\n", run.stderr
