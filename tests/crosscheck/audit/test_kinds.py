"""Claims about other families than the paper's. The expected values are textbook ones."""

import sys

import pytest

FAMILIES = {
    "T": {"loop_momenta": ["k"], "propagators": ["k^2 - mm"]},
    "B": {
        "loop_momenta": ["k"],
        "external_momenta": ["p"],
        "propagators": ["k^2 - mm", "(k-p)^2 - mm"],
        "scalar_products": {"p^2": "s"},
        "masters": {"bubble": [1, 1], "tadpole": [1, 0]},
    },
}
# The one-loop tadpole, and the equal-mass bubble with one dot.
TADPOLE = "-Gamma(1-d/2) mm^(d/2-1)"
ON_BUBBLE = "(d-3)/(4 mm - s)"
ON_TADPOLE = "-(d-2)/(2 mm (4 mm - s))"


def document(*claims):
    return {"format": 1, "families": FAMILIES, "claims": [{"id": f"c{n}", **c} for n, c in enumerate(claims)]}


def coefficient(master, printed, **keys):
    return {
        "kind": "coefficient",
        "family": "B",
        "integral": "F[2,1]",
        "master": master,
        "printed": printed,
        **keys,
    }


def tadpole(printed, kind="value", **keys):
    return {"kind": kind, "family": "T", "integral": "F[1]", "printed": printed, **keys}


def identity(left, printed, **keys):
    return {"kind": "identity", "left": left, "printed": printed, **keys}


def relation(printed, **keys):
    return {"kind": "relation", "printed": printed, **keys}


def test_every_kind_agrees_on_another_family(audit):
    code, items, _ = audit(
        document(
            {
                "kind": "masters",
                "family": "B",
                "symmetries": "true",
                "printed": ["bubble = F[1,1]", "tadpole = F[1,0]"],
            },
            {"kind": "count", "family": "B", "printed": 2},
            {"kind": "hierarchy", "family": "B", "printed": "bubble > tadpole"},
            {"kind": "polynomial", "family": "T", "printed": "pi (x1 + mm)/sqrt(mm)"},
            coefficient("bubble", ON_BUBBLE),
            coefficient("tadpole", ON_TADPOLE),
            identity("sum(binomial(n, k), k, 0, n)", "2^n", **{"for": {"n": [0, 5]}}),
            relation("T[n+1] = (d/2 - n)/(n mm) T[n]", **{"for": {"n": [1, 30]}}),
            relation("B[1,0] = T[1]"),
            tadpole(TADPOLE),
            tadpole("1/eps + 1 + O(eps)", "expansion", omitted="mm^(1-eps) exp(-EulerGamma eps)"),
        )
    )
    assert (code, len(items)) == (0, 11)
    assert {check["status"] for check in items["c10"]["checks"].values()} == {"agree", "skipped"}
    assert (
        items["c10"]["checks"]["gamma"]["status"] == items["c10"]["checks"]["numerics"]["status"] == "agree"
    )


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        (coefficient("bubble", f"2 {ON_BUBBLE}"), "the result is multiplied by 1/2"),
        (coefficient("bubble", f"1/({ON_BUBBLE})"), "the result is inverted"),
        (coefficient("bubble", ON_TADPOLE), "it multiplies tadpole"),
        (coefficient("bubble", "(d-3)/(4 mm + s)"), "s → −s"),
        (coefficient("bubble", "(1 - 2d)/(4 mm - s)"), "d stands for eps"),
        (
            {"kind": "polynomial", "family": "B", "printed": "s^2 - 2 s (x1+x2) + (x1-x2)^2"},
            "−4*s*mm is added",
        ),
        (tadpole(f"{TADPOLE} i pi^(d/2)"), "the result is divided by i*pi^(d/2)"),
        (tadpole(TADPOLE[1:]), "the result changes sign"),
        (tadpole("2 mm/eps + O(1)", "expansion"), "the result is multiplied by 1/2"),
        (identity("Gamma(1/2)^2", "pi/4"), "the result is multiplied by 4"),
        (relation("T[2] = (d-2)/mm T[1]"), "the right side is multiplied by 1/2"),
    ],
)
def test_a_mismatch_is_explained(audit, claim, words):
    code, items, _ = audit(document(claim))
    assert code == 1
    assert words in items["c0"]["diagnosis"]


def test_two_masters_exchanged_is_said_once(audit):
    _, _, findings = audit(document(coefficient("bubble", ON_TADPOLE), coefficient("tadpole", ON_BUBBLE)))
    assert findings == ["2 coefficients hold if bubble and tadpole are exchanged."]


def test_without_a_simple_cause_it_shows_printed_computed_and_ratio(audit):
    printed = "(d^3 + 17 d^2 s - 5 mm^2 d + 11)/(4 mm^3 - 7 s + 1)"
    item = audit(document(coefficient("bubble", printed)))[1]["c0"]
    assert item["diagnosis"] == "No simple cause was found."
    assert item["formulae"].keys() == {"printed", "computed", "ratio"}
    assert item["formulae"]["computed"] == "(d-3)/(4*mm-s)"


@pytest.mark.parametrize(
    ("printed", "correction", "code"),
    [
        ("(d-4)/(4 mm - s)", {"replace": {"d-4": "d-3"}}, 0),
        ("(d-5)/(4 mm - s)", {"replace": {"d-4": "d-3"}}, 1),
        ("(d-4)/(4 mm - s)", {"replace": {"d-4": "d-2"}}, 1),
        ("(d-4)/(4 mm - s)", {"replace": {"4": "3"}}, 1),
        (f"2 {ON_BUBBLE}", {"factor": "1/2", "value": ON_BUBBLE}, 0),
        (f"2 {ON_BUBBLE}", {"factor": "1/3"}, 1),
        (f"-{ON_BUBBLE}", {"propagators": {1: -1}}, 0),
        (f"-{ON_BUBBLE}", {"propagators": {2: -1}}, 1),
        (f"{ON_BUBBLE}/2", {"propagators": {1: 2}}, 0),
        (ON_TADPOLE, {"master": "tadpole"}, 0),
        ("(d-4)/(4 mm - s)", {"value": ON_BUBBLE}, 2),
    ],
)
def test_corrections(audit, printed, correction, code):
    claim = coefficient("bubble", printed, correction={"reason": "a misprint", **correction})
    assert audit(document(claim))[0] == code


@pytest.mark.parametrize(
    ("last", "rounded", "code"), [("1.8225", "true", 0), ("1.8227", "true", 1), ("1.8225", "false", 1)]
)
def test_rounded_decimals(audit, last, rounded, code):
    """The coefficient of eps is 1 + pi^2/12 = 1.822467."""
    printed, omitted = f"1/eps + 1 + {last} eps + O(eps^2)", "mm^(1-eps) exp(-EulerGamma eps)"
    assert audit(document(tadpole(printed, "expansion", omitted=omitted, rounded=rounded)))[0] == code


@pytest.mark.parametrize(
    "claim",
    [
        identity("integral(1/x^(6/5), x, 0, 1)", "-5"),
        identity("integral(1/x, x, 1, infinity)", "1"),
        identity("integral(1/x^3, x, 0, 1)", "-1/2"),
        identity("Gamma(0)", "1"),
        identity("Gamma(10)^Gamma(10)^Gamma(10)", "1"),
        tadpole("1/sqrt(eps) + O(eps)", "expansion"),
        tadpole("mm/eps + eps^(-13) + O(1)", "expansion"),
    ],
)
def test_what_cannot_be_decided_is_inconclusive(audit, claim):
    assert audit(document(claim))[0] == 3


@pytest.mark.parametrize(("at", "code"), [([{"d": 4}], 0), ([{"d": 4}, {"d": 5}], 1), ([], 1)])
def test_a_rational_identity_at_given_points(audit, at, code):
    assert audit(document(identity("(d-2)/2", "d-3", at=at)))[0] == code


def test_a_wrong_power_shows_although_the_family_s_point_is_1(audit):
    families = {"T": {**FAMILIES["T"], "point": {"mm": 1}}}
    assert audit({**document(tadpole(f"{TADPOLE} mm")), "families": families})[0] == 1


def test_without_the_numerics_a_relation_beyond_ibp_is_not_called_wrong(audit, excerpt, monkeypatch):
    monkeypatch.setitem(sys.modules, "pySecDec", None)
    assert audit(excerpt("I_1^B = I_1/2"))[0] == 3
    assert audit(document(relation("T[2] = (d-2)/mm T[1]")))[0] == 1
