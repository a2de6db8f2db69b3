import re
from fractions import Fraction
from xml.etree import ElementTree

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from crosscheck.formats.typesetting import latex, mathml, symbols_of
from crosscheck.report.page import as_prose
from reduce import build_family
from reduce.family import Coefficient, InputError


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-2*(d-3)/(x*(d-4))*F[1,-1]", r"-\frac{2(d-3)}{x(d-4)}\,F(1,-1)"),
        ("3 - d - (a+b)", "3-d-(a+b)"),
        ("(-x)^(d/2-2)", "(-x)^{d/2-2}"),
        ("x^(1/(2*d))", r"x^{1/(2d)}"),
        ("(x^2)^3", "(x^{2})^{3}"),
        ("2*3^x", r"2\times 3^{x}"),
        ("(1/x)^2", r"\left(\frac{1}{x}\right)^{2}"),
        ("Gamma(1-eps)^2*sqrt(pi)", r"\Gamma (1-\epsilon )^{2}\,\sqrt{\pi }"),
        ("x1 = 0.125 -> v.k", r"x_{1}=0.125\to v\cdot k"),
        ("P_A(x1, x2-x1)", "P_{\\text{A}}(x_{1},x_{2}-x_{1})"),
        ("a/factorial(k-r)/x(1+y)", r"\frac{a(1+y)}{(k-r)!\,x}"),
        ("integral(x*(1-x), x, 0, infinity)^2", r"(\int_{0}^{\infty }x(1-x)\,\text{d}x)^{2}"),
        ("sum(1+r, r, 0, k)*r", r"(\sum_{r=0}^{k}(1+r))\,r"),
        ("I1 > {I2, I3}", r"I_{1}>\{I_{2},I_{3}\}"),
        ("static_a[1,2]", r"\text{static\_a}(1,2)"),
        (r"50% of \input{x}", r"\text{50\% of \textbackslash{}input\{x\}}"),
    ],
)
def test_latex(text, expected):
    assert latex(text) == expected


def grammar_of(element):
    """MathML read back as it would be read aloud."""
    parts = [grammar_of(child) for child in element]
    if element.tag == "mfrac":
        return " (({})/({})) ".format(*parts)
    if element.tag == "msup":
        return " {}^({}) ".format(*parts)
    if element.tag == "mspace":
        return "*"
    return (element.text or "").replace("−", "-").replace("×", "*") + "".join(parts)


def value_shown(text):
    page = ElementTree.fromstring(mathml(text).replace("<wbr>", ""))
    return Coefficient.parse(grammar_of(page))


def joined(parts):
    pairs = st.tuples(parts, st.sampled_from(["+", "-", "*", "/", "*-", "/-"]), parts).map("".join)
    return pairs | st.tuples(st.sampled_from(["({})", "(-{})", "({})^2", "({})^-1"]), parts).map(
        lambda pair: pair[0].format(pair[1])
    )


LONG = "(" + "+".join(f"{n}*d^{n}" for n in range(1, 15)) + ")"


@settings(max_examples=300, deadline=None, derandomize=True, database=None)
@given(st.recursive(st.sampled_from(["d", "x", "1", "2", "37", "0.5", LONG]), joined, max_leaves=10))
def test_what_is_shown_has_the_value_of_what_was_written(text):
    try:
        written = Coefficient.parse(text)
    except InputError:
        assume(False)
    assert value_shown(text) == written


def test_a_long_sum_can_break_across_lines():
    assert mathml(f"{LONG}/(d-4)*F[1,1]").count("<math>") >= 14
    assert mathml("(d-3)/(d-4)").count("<math>") == 1


def test_every_digit_is_kept():
    assert value_shown("1" * 4500 + "/3").as_number() == Fraction((10**4500 - 1) // 9, 3)


@pytest.mark.parametrize("text", ["<b>x</b>", "", "a = ", "(" * 500, '"<b>"', "x+" * 4000 + "<b>"])
def test_other_text_stays_text(text):
    assert set(re.findall(r"</?(\w+)", mathml(text))) <= {"code", "span", "math", "mtext"}


def test_an_invariant_is_shown_as_a_scalar_product_only_where_it_is_one(bundled):
    assert latex("qq^3*vv", symbols_of([bundled("static_a")])) == r"q^{6}\,v^{2}"
    assert latex("qq^(d/2)", symbols_of([bundled("kite")])) == "(q^{2})^{d/2}"
    euclidean = build_family("e", ["k"], ["q"], ["k^2", "(k-q)^2"], {"q^2": "-qq"})
    assert symbols_of([euclidean]) == {}
    assert symbols_of([bundled("static_a"), euclidean]) == {"vv": "v^2"}


def test_prose_sets_indices_but_leaves_names_alone():
    assert as_prose("c^0_41 if q^2.") == "<var>c</var><sup>0</sup><sub>41</sub> if <var>q</var><sup>2</sup>."
    assert as_prose("I_h^(3)/2") == "<var>I</var><sub>h</sub><sup>(3)</sup>/2"
    for name in ("static_a", "a_b.tables", "runs/a_b", "A_1[1,2]", "a_b_c_d"):
        assert as_prose(name) == name
