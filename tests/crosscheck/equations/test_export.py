import cmath
import json

import pytest

from crosscheck import derive_equations, write_equations
from reduce import build_family


@pytest.fixture(scope="module")
def bubble(textbook):
    return derive_equations(textbook["bubble"].family, basis=textbook["bubble"].basis)


def test_json(bubble):
    document = json.loads(write_equations(bubble, "json"))
    assert (document["format"], document["labels"], document["eps_form"]) == (1, ["f1", "f2"], True)
    assert document["matrices"]["m2"][0] == ["(d-4)/(2*m2)", "0"]
    assert "Sqrt[" in document["basis"][1]


def test_text_shows_an_eps_form_in_eps(bubble):
    text = write_equations(bubble)
    assert "A[1,1] = -eps/m2\n" in text
    assert "integrability: holds\nscaling relation: holds\neps form: yes\n" in text


def test_latex(bubble):
    text = write_equations(bubble, "latex")
    assert text.count(r"\begin{array}{cc}") == 2
    assert r"\sqrt{" in text
    assert "Sqrt" not in text


def test_the_function_in_python(bubble):
    namespace = {}
    exec(write_equations(bubble, "python"), namespace)
    found = namespace["matrices"](d=3, m2=2.0, s=-1.0)["s"]
    assert found[1] == pytest.approx([-0.5 / cmath.sqrt(9), 0.5 / 9])


def test_names_and_labels_stay_text():
    family = build_family("T", ["k"], [], ["lambda + m_1 - k^2"])
    system = derive_equations(
        family, basis=["a*) Print[1] (*b -> F[2]".replace("*)", "* )").replace("(*", "( *")]
    )
    namespace = {}
    exec(write_equations(system, "python"), namespace)
    assert namespace["matrices"](6, 1, 3) == {"lambda": [[0.25]], "m_1": [[0.25]]}
    text = write_equations(system, "mathematica")
    assert "m1 -> {" in text
    assert all(line.count("(*") == line.count("*)") <= 1 for line in text.splitlines())
