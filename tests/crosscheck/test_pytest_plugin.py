"""The plugin, as a user's pytest runs it."""

import json
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from crosscheck.audit.regression import read_regression
from reduce import InputError

FAMILY = """
name: b
loop_momenta: [k]
external_momenta: [q]
propagators: [k^2, (k-q)^2]
scalar_products: {q^2: s}
"""
REGRESSION = "family: b.yaml\ntargets: [[2, 1], '2,2', 'F[1,0]']\ntable: stored/b.json\nnumerics: false\n"
WRITE = "--ibp-write-tables"


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs pytest in a project with one family, and gives each test's failure by name; "" if it passed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]))
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    Path("physics").mkdir()
    Path("physics/b.yaml").write_text(FAMILY)
    Path("physics/b.ibp.yaml").write_text(REGRESSION)

    def run(*words):
        command = [
            sys.executable,
            "-m",
            "pytest",
            "-p",
            "crosscheck.pytest_plugin",
            "--junitxml=out.xml",
            *words,
        ]
        code = subprocess.run(command, capture_output=True).returncode
        cases = ElementTree.parse("out.xml").iter("testcase")
        failures = {case.get("name"): "".join(case.itertext()) for case in cases}
        assert bool(code) == any(failures.values())
        return failures

    return run


def test_from_no_table_to_green_to_a_changed_family(run):
    failures = run()
    assert list(failures) == ["b[2,1]", "b[2,2]", "b[1,0]"]
    assert all(f"run pytest {WRITE}" in text for text in failures.values())
    assert run(WRITE, "physics/b.ibp.yaml::b[1,0]") == {"b[1,0]": ""}
    stored = Path("physics/stored/b.json").read_text()
    assert json.loads(stored)["reductions"][0]["terms"][0]["coefficient"] == "-(d-3)/s"
    assert run() == dict.fromkeys(failures, "")
    Path("physics/b.yaml").write_text(FAMILY.replace("[k^2", "[-k^2"))
    failures = run()
    assert ["MISMATCH in the stored table" in text for text in failures.values()] == [True, True, False]
    assert Path("physics/stored/b.json").read_text() == stored


def test_another_programs_table_gives_one_test_a_rule_and_is_never_written(run):
    Path("physics/b.m").write_text(table := "{b[2,1] -> (3-d)*b[1,1], b[1,2] -> b[1,1], b[0,1] -> 0}")
    Path("physics/b.ibp.yaml").write_text(
        "family: b.yaml\ntable: b.m\nset: {s: 1}\nnumerics: no\ntargets: [[2, 1]]"
    )
    assert {name: bool(text) for name, text in run(WRITE).items()} == {
        "b[2,1]": False,
        "b[1,2]": True,
        "b[0,1]": False,
    }
    assert Path("physics/b.m").read_text() == table


def test_what_is_undecided_fails_and_is_not_stored(run):
    Path("physics/b.yaml").write_text(FAMILY.replace(": s", ": 0").replace("[k^2", "[k^2-m"))
    settings = Path("physics/b.ibp.yaml").read_text()
    Path("physics/b.ibp.yaml").write_text(f"{settings}\ncertificate: false")
    failures = run(WRITE)
    assert "INCONCLUSIVE in the reduction" in failures["b[2,1]"]
    assert all("was not written" in text for text in failures.values())
    assert not Path("physics/stored").exists()
    Path("physics/b.ibp.yaml").write_text(settings)
    assert not any(run(WRITE).values())


def test_a_bad_file_is_an_error_of_collection_without_a_traceback(run):
    Path("physics/b.ibp.yaml").write_text("family: b.yaml\ntarget: [[1, 1]]")
    (text,) = run().values()
    assert text.endswith("b.ibp.yaml: unknown key 'target'; did you mean targets?")
    assert "\n" not in text


def test_claims(run):
    Path("physics/b.ibp.yaml").write_text("claims: claims.yaml")
    Path("physics/claims.yaml").write_text(
        """
        format: 1
        families: {B: bubble}
        claims:
          - {id: right, kind: polynomial, family: B, printed: qq^2 - 2 qq (x1+x2) + (x1-x2)^2}
          - {id: wrong, kind: polynomial, family: B, printed: qq^2 + 2 qq (x1+x2) + (x1-x2)^2}
          - id: corrected
            kind: polynomial
            family: B
            printed: qq^2 + 2 qq (x1+x2) + (x1-x2)^2
            correction: &flip {reason: a sign, substitute: {qq: -qq}}
          - {id: needless, kind: polynomial, family: B, printed: (qq-x1-x2)^2 - 4 x1 x2, correction: *flip}
        """
    )
    assert {name: "MISMATCH" in text if text else None for name, text in run().items()} == {
        "claim right": None,
        "claim wrong": True,
        "claim corrected": None,
        "claim needless": True,
    }


def test_unrelated_runs_import_nothing_of_ours(run):
    Path("physics/b.ibp.yaml").unlink()
    Path("test_other.py").write_text(
        "import sys\n"
        "def test_modules():\n"
        "    assert 'crosscheck.pytest_plugin' in sys.modules\n"
        "    assert {'reduce', 'flint', 'yaml', 'crosscheck.audit.regression'}.isdisjoint(sys.modules)\n"
    )
    assert run() == {"test_modules": ""}


def test_an_inline_family_a_file_of_targets_and_settings(tmp_path):
    (tmp_path / "targets").write_text("2\n3\n2\n")
    (path := tmp_path / "t.ibp.yaml").write_text(
        "family: {name: t, loop_momenta: [k], propagators: [k^2-m]}\ntargets: targets\n"
        "set: {d: 7/2, m: 3}\nseed: 5\nsymmetries: False\nrequire: [laporta, numerics]"
    )
    regression = read_regression(path)
    options = regression.options
    assert (options.seed, options.symmetries, options.dimension, regression.families[0].fixed) == (
        5,
        False,
        3.5,
        {"m": 3},
    )
    assert regression.run(regression.cases()) == {"t[2]": [], "t[3]": []}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("family: kite", "nothing to test"),
        ("family: kite\ntargets: []", "nothing to test"),
        ("targets: [[1, 1]]", "the key family is missing"),
        ("family: bubble\ntargets: [2,1]", "targets, entry 1: 1 indices"),
        ("family: bubble\ntargets: [[2, 1]]\nnumerics: maybe", "numerics: write true or false"),
        ("family: bubble\ntargets: [[2, 1]]\nrequire: [fire]", "require: 'fire' is no method"),
        ("family: bubble\ntargets: [[2, 1]]\nset: {s: 1}", "set: 's' is no invariant"),
        ("family: bubble\ntargets: [[2, 1]]\nseed: x", "seed: .*whole number"),
        ("family: bubble\ntable: absent.m", "absent.m: cannot be read"),
        ("family: bubble\ntargets: [[2, 1]]\ntable: other.json", "not overwritten"),
    ],
)
def test_bad_regression_files(tmp_path, text, message):
    (tmp_path / "other.json").write_text('{"name": "precious"}')
    (path := tmp_path / "t.ibp.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_regression(path, write=True).cases()


def test_the_walk_through_of_the_manual(run):
    page = (Path(__file__).parents[2] / "docs/ci.md").read_text()
    for name, text in re.findall(r"(?s)```yaml\n# (\S+)\n(.*?)```", page):
        Path(name).write_text(text)
    passed = {"triangle[2,1,1]": "", "triangle[1,2,1]": "", "triangle[1,1,-1]": ""}
    assert run(WRITE, "triangle.ibp.yaml") == passed
    assert len(json.loads(Path("triangle.json").read_text())["reductions"]) == 3
