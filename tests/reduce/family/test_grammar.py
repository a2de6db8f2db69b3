from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reduce import Coefficient, InputError
from reduce.family.grammar import MAX_DIGITS, MAX_EXPONENT, MAX_NAMES, MAX_NESTING
from reduce.family.terms import TermReader

POINT = {"d": 7, "qq": 3, "vv": 5}


@pytest.fixture(params=["plain", "compact"])
def read(request, bundled):
    """Both ways of reading a coefficient: token by token, and with polynomials in one piece."""
    reader = TermReader([bundled("static1")])
    return (
        Coefficient.parse
        if request.param == "plain"
        else lambda text: reader.coefficient(text, "coefficient")
    )


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.5", Fraction(1, 2)),
        ("0.1*d", Fraction(7, 10)),
        (".25+1.", Fraction(5, 4)),
        ("1.5e-3", Fraction(3, 2000)),
        ("-d^2", -49),
        ("(-d^2+1)", -48),
        ("(-2^2)", -4),
        ("2^3^2", 512),
        ("(d^2^2)", 2401),
        ("d**2", 49),
        ("(d**2-1)", 48),
        ("d^-1", Fraction(1, 7)),
        ("d^-1 qq", Fraction(3, 7)),
        ("1/2 d", Fraction(7, 2)),
        ("1/2/d", Fraction(1, 14)),
        ("d-qq-vv", -1),
        ("(d-qq*-vv)", 22),
        ("2d(d-1)(qq+1)", 336),
        ("(2 d qq)", 42),
        ("(d-1)^2/(2*qq)^2", 1),
        ("qq^(d-d+2)", 9),
        ("2^(2+1)", 8),
        ("(007*d^02)", 343),
        ("d − 4", 3),
        ("2·d×qq", 42),
        ("d²+qq⁻¹+2¹⁰", 1073 + Fraction(1, 3)),
        ("(\td\n+\u00a01 )", 8),
        ("--d", 7),
    ],
)
def test_values(read, text, value):
    assert read(text).value(POINT) == value


def test_integers_longer_than_python_converts(read):
    assert read(f"({'9' * 6000}+1)") == 10**6000


def test_a_long_polynomial(read):
    assert read("(" + "-".join(f"{n}*d^{n}" for n in range(1, 700)) + ")").value({"d": 1}) == 2 - 699 * 350


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "ends early"),
        ("(d-4", "ends early"),
        ("d-4)", "found '\\)'"),
        ("(2 3)", "found '3'"),
        ("1,5", "found ','"),
        ("1/(d-d)", "division by zero"),
        ("0^0", "no value"),
        ("d^(1/2)", "whole number"),
        ("2^d", "whole number"),
        ("Gamma[d]", "cannot stand in a coefficient"),
        ("d.qq", "cannot stand in a coefficient"),
        ("٣", "found"),
        ("ε", "ASCII"),
        ("__import__('os').getcwd()", "found"),
        (f"d^{MAX_EXPONENT + 1}", "limit"),
        ("(" + "*".join(["d^999"] * 11) + ")^2", "limit|too large"),
        ("9^9^9^9", "limit|too large"),
        ("1e999999", "limit"),
        pytest.param("*".join(["1e9999"] * 20), "limit", id="product of numbers"),
        ("(d+1)^9*d^9999", "limit"),
        pytest.param("1" * (MAX_DIGITS + 1), "limit", id="digits"),
        ("(d+qq+vv+1)^9000", "too large"),
        ("(d+1)^200*(qq+1)^200*(vv+1)^200", "limit"),
        ("1/(d+1)^200+1/(qq+1)^200+1/(vv+1)^200", "limit"),
        pytest.param("(" * 100_000, "nested", id="nesting"),
    ],
)
def test_bad_coefficients_are_refused(read, text, message):
    with pytest.raises(InputError, match=f"^coefficient: .*({message})"):
        read(text)


def test_too_many_names():
    with pytest.raises(InputError, match="different names"):
        Coefficient.parse("+".join(f"a{n}" for n in range(MAX_NAMES + 1)))


def test_the_deepest_nesting_allowed_is_evaluated(read, bundled):
    depth = MAX_NESTING - 1
    assert read("1+1/-(" * depth + "d" + ")" * depth).value(POINT) == 7  # x -> 1 - 1/x has period 3
    family = bundled("bubble")
    nested = "F[1,1]+2*-(" * depth + "F[1,1]" + ")" * depth
    assert TermReader([family]).combination(nested, "") == {family.integral(1, 1): (1 - 2**100) // 3}


def _joined(parts):
    (left, a), sign, (right, b) = parts
    if sign == "/" and not b:
        return left, a
    return f"({left}{sign}{right})", {"+": a + b, "-": a - b, "*": a * b, " * ": a * b, "/": a / (b or 1)}[
        sign
    ]


_EXPRESSIONS = st.recursive(
    st.sampled_from([*POINT.items(), ("0", 0), ("12", 12), ("d^3", 343), ("2*qq^2*vv", 90)]).map(
        lambda leaf: (f"({leaf[0]})" if "*" in leaf[0] else leaf[0], Fraction(leaf[1]))
    ),
    lambda inner: st.tuples(inner, st.sampled_from(["+", "-", "*", " * ", "/"]), inner).map(_joined),
)


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(_EXPRESSIONS)
def test_random_expressions_have_the_value_of_plain_fractions(bundled, expression):
    text, value = expression
    assert Coefficient.parse(text).value(POINT) == value
    assert TermReader([bundled("static1")]).coefficient(text, "").value(POINT) == value
