"""Coefficients against the paper, closed forms and FIRE's tables."""

from itertools import product

import pytest
from mpmath import gamma, mpf

from crosscheck.formats import read_table
from reduce import Coefficient, fix_invariants
from reduce.baikov.gamma import Construction
from reduce.family import ZERO, NotApplicableError


def constructed(family):
    return Construction(family, family.masters)


def test_the_bubble_is_its_feynman_parametrisation(bundled):
    construction, d, qq = Construction(bundled("bubble"), {(1, 1): ""}), mpf(23) / 7, -3

    def exact(a, b):
        above = gamma(d / 2 - a) * gamma(d / 2 - b) * gamma(a + b - d / 2)
        return qq ** -(a + b) * above / (gamma(a) * gamma(b) * gamma(d - a - b))

    for a, b in product(range(-1, 5), repeat=2):
        found = construction.coefficient((1, 1), (a, b)).value({"d": Coefficient.parse("23/7"), "qq": qq})
        assert float(found) == pytest.approx(float(exact(a, b) / exact(1, 1)) if min(a, b) > 0 else 0)


# hep-ph/0307088, section 3.4, with its q^2 read as -qq.
PRINTED = [
    ("static_a", (2, 2, 1, 1, 1, 1, 1), "I1", "2*(d-5)*(d-4)/(-qq)^3"),
    ("static_a", (2, 2, 1, 1, 1, 1, 1), "I51", "-3*(3*d-17)*(3*d-13)*(3*d-11)/((d-9)*(d-7)*qq^4)"),
    ("static_b", (2, 2, 1, 1, 1, 1, 1), "I9", "-3*(3*d-17)*(3*d-13)*(3*d-11)/((d-9)*(d-7)*qq^4)"),
    ("static_a", (1, 1, 2, 1, 1, -1, 1), "I3", "2*(d-3)/((d-4)*qq^2)"),
    (
        "static_a",
        (1, 1, 2, 1, 1, -1, 1),
        "I41",
        "-3*(3*d-10)*(3*d-8)*(d^2-5*d+2)/(2*(d-6)*(d-5)*(d-4)^2*(-qq)^3)",
    ),
    ("static_b", (1, 1, 2, 1, 1, -1, 1), "I3", "(d-5)*(d-3)/((d-6)*qq^2)"),
    (
        "static_b",
        (1, 1, 2, 1, 1, -1, 1),
        "I42",
        "3*(3*d-10)*(3*d-8)*(d^2-11*d+26)/(2*(d-6)^2*(d-4)*(-qq)^3)",
    ),
]


@pytest.mark.parametrize(("name", "indices", "label", "printed"), PRINTED)
def test_the_papers_coefficients(bundled, name, indices, label, printed):
    family = bundled(name)
    (master,) = (master for master, own in family.masters.items() if own == label)
    assert constructed(family).coefficient(master, indices) == Coefficient.parse(printed)


@pytest.mark.parametrize(
    ("name", "table", "least"),
    [("kite", "kite_tens", 12), ("static_a", "static_a_128", 1400), ("static_b", "static_b_examples", 260)],
)
def test_fires_tables(bundled, shared, name, table, least):
    family = bundled(name)
    family = fix_invariants(family, dict.fromkeys(family.invariants, 1))
    construction, compared = constructed(family), 0
    masters = [master for cut in construction.cuts(family.top_sector) for master in cut.masters]
    for rule, master in product(read_table(shared / "tables" / f"{table}.tables", [family]).rules, masters):
        try:
            terms = [c * construction.coefficient(master, i.indices) for i, c in rule.relation.items()]
        except NotApplicableError:
            continue
        assert sum(terms, ZERO) == 0
        compared += 1
    assert compared >= least


@pytest.mark.parametrize(
    ("name", "indices", "words"),
    [
        (
            "static_a",
            (1, 0, 0, 1, 1, 2, 1),
            r"I41 in static_a\[1,0,0,1,1,2,1\].*n6 > 0 and n7 > 0 are together",
        ),
        ("static_a", (1, 1, 1, 1, 1, 1, 0), "I61 and I61a in .*n1 > 0 and n3 > 0 are together"),
        ("static_b", (2, 1, 1, 1, 0, 0, 1), "I63 and I63a in .*n4 > 0 is in the way"),
    ],
)
def test_a_refusal_names_the_master_and_the_index(bundled, name, indices, words):
    with pytest.raises(NotApplicableError, match=words):
        constructed(bundled(name)).expand(indices)


def test_a_sector_with_too_few_cycles_is_refused(bundled):
    with pytest.raises(NotApplicableError, match="4 cycles, whatever the signs of n4, n5"):
        Construction(bundled("sunrise"), {}).expand((2, 1, 1, 0, 0))


def test_a_master_left_out_of_the_list_is_not_lost(bundled):
    """The triangle rule."""
    sunrise = Coefficient.parse("(3*d-8)*(3*d-10)/((d-4)^2*qq^2)")
    assert Construction(bundled("kite"), {(1, 1, 1, 1, 1): ""}).expand((1, 1, 1, 1, 1)) == {
        (1, 1, 1, 1, 0): Coefficient.parse("-2*(d-3)/((d-4)*qq)"),
        (0, 1, 1, 0, 1): sunrise,
        (1, 0, 0, 1, 1): sunrise,
    }


def test_a_master_may_have_dots(bundled):
    expansion = Construction(bundled("bubble"), {(2, 1): ""}).expand((1, 1))
    assert expansion == {(2, 1): Coefficient.parse("-qq/(d-3)")}
