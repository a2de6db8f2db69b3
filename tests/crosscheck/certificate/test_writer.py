"""Certificates for true rules hold, and stop holding when any field changes."""

import copy
import json
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

from crosscheck import Options, load_family, reduce_integrals
from crosscheck.certificate import checker, verify_certificate
from crosscheck.certificate.claim import rule_text
from crosscheck.certificate.writer import certify
from crosscheck.laporta.identities import labelled_identities as identities_of
from reduce import build_family, fix_invariants, parse_target
from reduce.family import LimitError

OPTIONS = Options()
MASSIVE = ["k^2 - m2", "l^2 - m2", "(k+l-p)^2 - m2"]
CUT_SUNRISE = build_family("cut", ["k", "l"], ["p"], MASSIVE, {"p^2": "s"}, cut=[1, 2])
BUBBLE = build_family("B", ["k"], ["p"], ["k^2 - m2", "(k+p)^2"], {"p^2": "s"})
OTHER_BUBBLE = build_family("C", ["l"], ["p"], ["-l^2", "2 m2 - 2 (l-p)^2"], {"p.p": "s"})
STATIC = build_family("S", ["k"], ["v"], ["k^2 - m2", "v*k", "-2*v*k - i0", "v*k + w"], {"v^2": "1"})
ODD_SPELLINGS = build_family(
    "odd", ["k"], ["p", "q"], ["(k² − m**2 + I*0)", "(k+p).(k+p)", "0.5 (k+q)^2 - q^2/p^2*s"],
    {"p^2": "s", "(p+q)^2": "2 t", "(p-q)^2 - 3": "u"},
)  # fmt: skip


def reduced(family, *texts, options=OPTIONS):
    reductions = reduce_integrals(family, [parse_target(text, family) for text in texts], options=options)
    return [rule_text(reduction.target, reduction.result) for reduction in reductions]


def certificate_of(families, rules, options=OPTIONS):
    check, text = certify(families, rules, options)
    assert check.status == "agree", check.detail
    return json.loads(text)


def holds(certificate, folder):
    (folder / "c.json").write_text(json.dumps(certificate))
    return verify_certificate(folder / "c.json").holds


@pytest.mark.parametrize(
    ("family", "target"),
    [
        ("kite", "2,1,1,1,1"),
        ("box", "2,1,1,-1"),
        ("phase_space", "1,2,1,1,0"),
        ("hqet_2loop", "1,2,1,1,1"),
        ("bubble_dependent", "1,2,1"),
        ("bubble_lightlike", "2,-1"),
        ("static_j", "1,0,0,1,1,1,1,1"),
        (STATIC, "1,1,2,1"),
        (ODD_SPELLINGS, "1,2,1"),
        (fix_invariants(BUBBLE, {"s": Fraction(-7, 3)}), "2,2"),
    ],
    ids=lambda value: getattr(value, "name", value),
)
def test_a_reduction_is_certified(family, target, tmp_path):
    family = load_family(family) if isinstance(family, str) else family
    assert holds(certificate_of([family], reduced(family, target)), tmp_path)


def test_the_claim_is_the_text_as_typed():
    rule = "B[2,0] -> 0.5 (d-2)/m2 B[1,0]"
    family = fix_invariants(
        build_family("B", ["k"], ["p"], ["k^2 - m2"], {"p.p": "s"}), {"s": Fraction(1, 3)}
    )
    certificate = certificate_of([family], [rule], Options(dimension=Fraction(23, 5)))
    (entries,) = certificate["families"]
    assert (entries["propagators"], entries["numerators"]) == (["k^2 - m2"], ["(k-p)^2"])
    assert (entries["scalar_products"], certificate["rules"]) == ({"p.p": "s"}, [rule])
    assert certificate["set"] == {"s": "1/3", "d": "23/5"}


@pytest.mark.parametrize(
    ("name", "rule"),
    [
        # From the closed form Γ(2 − d/2) Γ(d/2 − 1)²/Γ(d − 2) (−qq)^(d/2 − 2).
        ("bubble", "D[bubble[1,1], qq] -> (d-4)/(2 qq) bubble[1,1]"),
        ("bubble", "D[D[qq^2 bubble[1,1], qq], qq] -> d (d-2)/4 bubble[1,1]"),
        ("bubble", "Shift[bubble[1,1], 2] -> qq/(2 (d-1)) bubble[1,1]"),
        ("bubble", "Shift[d D[bubble[1,1], qq], -2] -> d (d-6) (d-3)/qq^2 bubble[1,1]"),
        # A mass enters through its propagator alone, and the dimensions of s and t add up.
        ("bubble_lightlike", "D[bubble_lightlike[1,1], ma] -> bubble_lightlike[2,1]"),
        ("box", "s D[box[1,1,1,1], s] + t D[box[1,1,1,1], t] -> (d/2-4) box[1,1,1,1]"),
        ("box", "D[box[1,0,1,0], t] -> 0"),
        # The product of two bubbles.
        ("kite", "Shift[kite[1,1,1,1,0], 2] -> qq^2/(2 (d-1))^2 kite[1,1,1,1,0]"),
    ],
)
def test_derivatives_and_shifts(bundled, name, rule, tmp_path):
    assert holds(certificate_of([bundled(name)], [rule]), tmp_path)
    wrong = rule.replace("->", "-> -") if not rule.endswith("0") else rule.replace(", t]", ", s]")
    assert certify([bundled(name)], [wrong], OPTIONS).check.is_objection


def test_a_symmetry_is_used_only_if_allowed():
    rule = "B[2,1] -> -4*C[1,2]"
    assert certificate_of([BUBBLE, OTHER_BUBBLE], [rule])["symmetries"]
    assert certify([BUBBLE, OTHER_BUBBLE], [rule], Options(symmetries=False)).check.is_objection


def test_where_none_can_be_had_it_says_why(monkeypatch):
    check, text = certify([replace(BUBBLE, cut=(0,))], ["B[0,1] -> 0"], OPTIONS)
    assert (check.status, check.is_objection, text) == ("skipped", False, "")
    assert check.detail == "uncertified: the family B is not as build_family made it from text"

    def late(*arguments):
        raise LimitError("the time limit was reached")

    monkeypatch.setattr("crosscheck.certificate.writer.prove", late)
    check = certify([BUBBLE], ["B[0,1] -> 0"], OPTIONS).check
    assert (check.status, check.detail) == ("inconclusive", "uncertified: the time limit was reached")


def changes(value, path=()):
    """Each way to change one field: (its path, the new value)."""
    if isinstance(value, dict | list):
        keys = list(value) if isinstance(value, dict) else range(len(value))
        for key in keys:
            yield from changes(value[key], (*path, key))
            without = copy.copy(value)
            del without[key]
            yield path, without
        if isinstance(value, list):
            yield path, [*value, *(value[-1:] or [1])]
    elif isinstance(value, int):
        yield from ((path, other) for other in (value + 1, value - 1, str(value), value + 0.5, None))
    else:
        names = (
            ("k", "l", "p", "v", "ibp", "lorentz", "null vector", "B", "C")
            if path[0] not in checker.CLAIM
            else ()
        )
        yield from ((path, other) for other in {f"-{value}", f"{value}+1", "", 1, *names} - {value})


def changed(document, path, value):
    if not path:
        return value
    result = copy.copy(document)
    result[path[0]] = changed(document[path[0]], path[1:], value)
    return result


def is_true_of_sectors(certificate):
    """Whether each zero sector is scaleless and each contour possible, in the families of the test below."""
    massless = {"B": {2}, "C": {1}, "bubble_lightlike": set()}
    for record in certificate["zero_sectors"]:
        lines = set(record["lines"])
        if not (1 not in lines if record["family"] == "S" else lines <= massless[record["family"]]):
            return False
    # The lines 2 and 3 of S are v·k and −2 v·k.
    return all(2 * r["i0"][1] == r["i0"][2] or 0 in r["i0"][1:3] for r in certificate["contours"])


def touches_empty_step(families, before, after, path):
    """Whether the certificates differ only in identities whose terms all have a factor n_a = 0."""

    def steps(certificate):
        found = []
        for record in certificate["identities"]:
            (family,) = (family for family in families if family.name == record["family"])
            terms = identities_of(family).get(tuple(record["identity"]))
            for seed, multiplier in record["seeds"]:
                if terms is None or any(term.index is None or seed[term.index] for term in terms):
                    found.append((record["family"], record["identity"], seed, multiplier))
        return found

    return path[:1] == ("identities",) and steps(before) == steps(after)


@pytest.mark.parametrize("case", ["two families", "cut", "dependent", "null vector"])
def test_every_change_of_meaning_is_refused(case, tmp_path):
    lightlike = load_family("bubble_lightlike")
    families, rules = {
        "two families": lambda: ([BUBBLE, OTHER_BUBBLE], ["B[2,1] -> -4*C[1,2]", *reduced(BUBBLE, "1,2")]),
        "cut": lambda: ([CUT_SUNRISE], ["cut[2,1,1] -> cut[1,2,1]"]),
        "dependent": lambda: (
            [fix_invariants(STATIC, {"w": 3})],
            ["S[2,1,1,1] -> -1/2*S[2,2,0,1]", "S[0,1,0,1] -> 0"],
        ),
        "null vector": lambda: ([lightlike], reduced(lightlike, "1,1")),
    }[case]()
    certificate = certificate_of(families, rules)
    assert holds(certificate, tmp_path)
    every = list(changes(certificate))
    proof = [change for change in every if change[0][:1] == ("identities",)]
    others = [change for change in every if change[0][:1] != ("identities",)]
    assert len(others) > 50
    for path, value in others + Random(0).sample(proof, min(len(proof), 200)):
        altered = changed(certificate, path, value)
        if holds(altered, tmp_path) and not touches_empty_step(families, certificate, altered, path):
            # Only another true statement on sectors, or one that is not needed, leaves the meaning as it is.
            assert path[0] in ("zero_sectors", "contours"), (path, value)
            assert is_true_of_sectors(altered), (path, value)
