"""Deferred coefficients against Python's own fractions."""

import pickle
import re
from fractions import Fraction
from random import Random

import pytest

from reduce import Coefficient, InputError, fix_invariants
from reduce.family import deferred
from reduce.family.terms import TermReader

PRIME = 2**50 - 27
POINT = {"d": 1234567, "qq": 89, "vv": -1011}


@pytest.fixture
def read(bundled):
    reader = TermReader([bundled("static1")], deferred=True)
    return lambda text: reader.coefficient(text, "here")


def residue(text, prime=PRIME):
    value = eval(
        re.sub(r"(?<![\^\d])\d+", r"F(\g<0>)", text).replace("^", "**"),
        {"F": Fraction} | {n: Fraction(v) for n, v in POINT.items()},
    )
    return value.numerator * pow(value.denominator, -1, prime) % prime


def expression(random, depth):
    if not depth:
        return random.choice(["d", "qq^2", "vv", "3", "(-3/4)", "5/8*d^3", "(2*qq*vv)/7", "0", "10" * 20])
    parts = [expression(random, random.randrange(depth)) for _ in range(random.randint(1, 4))]
    text = "".join(part + random.choice(["+", " - ", "*", "/", "+", "*"]) for part in parts[1:]) + parts[0]
    return random.choice(["({})", "(-{})", "({})^2", "({})^(-1)"]).format(text)


def test_random_expressions(read):
    random, values = Random(1), 0
    for _ in range(1500):
        text = expression(random, 3)
        try:
            expected = residue(text)
        except ZeroDivisionError:
            with pytest.raises(InputError, match="division by zero"):
                read(text)
            continue
        c, values = read(text), values + 1
        assert c.modulo(PRIME, POINT) == expected, text
        assert Coefficient(c.numerator, c.denominator).modulo(PRIME, POINT) == expected, text
        assert bool(c) == bool(expected)
    assert values > 1000


def test_a_check_needs_no_algebra(read, monkeypatch):
    text = "(" + "+".join(f"(-{n}/7)*d^{n % 9}*qq^{n % 5}" for n in range(1, 700)) + ")/(vv-d)"
    monkeypatch.setattr(deferred.Typed, "expanded", None)
    c = read(text)
    assert (c.names, bool(c), c == 1) == ({"d", "qq", "vv"}, True, False)
    assert (Coefficient.of(-3) * -c).modulo(PRIME, POINT) == residue(f"3*{text}")
    assert c.substitute({"qq": 2}).modulo(PRIME, POINT) == residue(text.replace("qq", "(2)"))


def test_poles_that_cancel(bundled, read):
    assert read("(d^2-9)/(d-3)").modulo(PRIME, {"d": 3}) == 6
    assert read("(7*d/7+d/14*14)").modulo(7, {"d": 3}) == 6
    assert read("(d+1)/qq").modulo(2**127 - 1, POINT) == residue("(d+1)/qq", 2**127 - 1)
    with pytest.raises(ZeroDivisionError):
        read("(d/7+1)").modulo(7, {"d": 3})
    reader = TermReader([fix_invariants(bundled("static1"), {"qq": 2})], deferred=True)
    assert reader.coefficient("(qq^2-4)/(qq-2)", "") == 4
    with pytest.raises(InputError, match="singular at qq = 2"):
        reader.coefficient("d/(qq-2)", "")


def test_it_is_an_ordinary_coefficient_on_demand(read):
    c, same = read("(2*d-6)/(2*qq)"), Coefficient.parse("(d-3)/qq")
    assert (str(c), hash(c), c + 1, pickle.loads(pickle.dumps(c))) == (str(same), hash(same), same + 1, same)
    assert c == read("(3-d)/(-qq)") != read("(3-d)/qq")
