"""The bundled families: both reducers on random integrals, and the command that a user would type."""

import json
from random import Random

import pytest

import reference
from crosscheck.cli import main
from reduce import read_family

from .comparing import METHODS, assert_engines_agree, reduced

# A dotted integral and one with a numerator.
EXAMPLES = {
    "banana_3loop": ["2,1,1,1", "1,1,1,1,-1,0,0,0,0"],
    "box": ["2,1,3,1", "1,2,1,-2"],
    "bubble_dependent": ["2,2,1", "-1,2,2"],
    "bubble_threshold": ["2,3", "3,-2"],
    "crossed_vertex": ["2,1,1,1,1,1", "1,1,1,1,1,1,-2"],
    "diamond": ["1,2,1,1,1", "1,2,-1,1,1"],
    "double_box": ["2,1,1,1,1,1,1", "1,1,1,1,1,1,1,-1,-1"],
    "higgs_2loop": ["2,1,1,1,1,0,1", "1,1,1,1,-1,1,1"],
    "hqet_2loop": ["2,1,1,2,1", "1,2,-1,1,1"],
    "nonplanar_3loop": ["2,1,1,1,1,1,1,1", "1,1,1,1,1,1,1,1,-1"],
    "onshell_2loop": ["2,1,1,2,1", "1,2,-1,1,1"],
    "phase_space": ["2,1,1,1,1", "1,2,1,1,-2"],
    "static_3loop": ["2,1,0,0,0,1,1,1,1,0,1", "1,0,1,0,1,1,1,1,1,1,0,-1"],
    "static_j": ["2,1,1,1,1,1,1,1", "1,1,1,1,1,1,-1,2"],
    "sunrise": ["2,1,1", "1,1,1,-1,-1"],
    "triangle_massive": ["2,1,2", "2,-1,1"],
    "vacuum_2loop": ["2,1,2", "2,2,-2"],
    "vacuum_3loop": ["2,1,1,1,1,2", "2,1,1,-1,1,1"],
}


def check(capsys, *words):
    code = main(["check", *words, "--no-numerics", "--format", "json", "--jobs", "1"])
    output = capsys.readouterr()
    assert code == 0, output
    return json.loads(output.out)


@pytest.mark.parametrize("name", reference.family_names())
def test_a_bundled_family_has_its_file_s_name_and_a_comment(bundled, name):
    assert bundled(name).name == name
    assert reference.family_path(name).read_text("utf-8").startswith("# ")


def test_the_bundled_families_are_the_ones_that_the_peers_reduced(shared, bundled):
    def definition(family):
        return family.lines, family.gram, [(p.products, p.constant, p.i0) for p in family.propagators]

    originals = [
        read_family(p) for folder in ("families", "workloads") for p in (shared / folder).glob("*.yaml")
    ]
    assert originals
    for family in originals:
        assert definition(bundled(family.name)) == definition(family), family.name


@pytest.mark.parametrize("name", EXAMPLES)
def test_check_agrees_on_dots_and_numerators(capsys, name):
    items = check(capsys, name, *EXAMPLES[name])["items"]
    statuses = [(item["checks"]["baikov"]["status"], item["checks"]["laporta"]["status"]) for item in items]
    assert statuses == [("agree", "agree")] * 2


@pytest.mark.parametrize("name", ["bubble", "kite", "static1", "static_a", "static_b"])
def test_the_reducers_agree_on_random_integrals_of_the_paper(bundled, name):
    """Most draws are scaleless, so drawing goes on until 50 are not, or the family has no more."""
    family, random = bundled(name), Random(name)
    draws = (family.integral(*(random.randint(-2, 3) for _ in range(family.size))) for _ in range(600))
    integrals, alive = [], 0
    for integral in dict.fromkeys(draws):
        if alive < 50:
            integrals.append(integral)
            alive += any(
                all(n > 0 for n, m in zip(integral.indices, master, strict=True) if m > 0)
                for master in family.masters
            )
    assert len(integrals) >= min(50, 6**family.size)
    assert any(assert_engines_agree(family, integrals, symmetries=False))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("name", "indices"),
    [
        ("bubble", (0, 0)),
        ("bubble", (3, -1)),
        ("kite", (1, 1, 0, 0, 1)),
        ("kite", (-1, -2, 0, 0, -1)),
        ("static_a", (1, 1, 0, 0, 1, 1, 1)),
        ("static_j", (0, 0, 0, 0, 0, 1, 1, 1)),
        ("box", (1, 2, 0, -1)),
        ("double_box", (1, 1, 0, 0, 0, 1, 1, 0, 0)),
        ("sunrise", (2, 0, 0, 0, -1)),
        ("vacuum_2loop", (0, 0, 0)),
        ("hqet_2loop", (0, 0, 1, 1, 1)),
    ],
)
def test_a_scaleless_integral_is_zero(bundled, name, indices, method):
    family = bundled(name)
    assert reduced(family, [family.integral(*indices)], method) == [{}]


def test_a_scaleless_integral_is_no_error(capsys):
    assert check(capsys, "kite", "1,1,0,0,1", "0,0,0,0,0")["verdict"] == "agree"
