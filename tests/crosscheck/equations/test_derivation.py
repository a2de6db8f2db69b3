from fractions import Fraction

import pytest
import sympy

from crosscheck import Options, derive_equations, reduce_integrals
from crosscheck.equations.consistency import consistency_of
from reduce import Coefficient, InputError, build_family, fix_invariants, parse_target
from reduce.family import ONE

SUNRISE = (["k", "l"], ["p"], ["k^2-1", "l^2-1", "(k+l-p)^2-1"], {"p^2": "t"})
OPERATOR = (
    "(t^3-10*t^2+9*t)*D[D[{F},t],t] + (3*{e}*t^2-10*{e}*t+3*t^2-9*{e}-20*t+9)*D[{F},t]"
    " + (2*{e}^2*t+2*{e}^2+3*{e}*t-5*{e}+t-3)*{F}"
)


@pytest.mark.parametrize("method", ["baikov", "laporta"])
@pytest.mark.parametrize("name", ["box", "double_box", "bubble"])
def test_textbook_bases_give_the_textbook_eps_forms(name, method, textbook):
    book = textbook[name]
    system = derive_equations(book.family, basis=book.basis, method=method)
    assert system.consistency[:3] == (True, True, True)
    assert system.notes == ()
    point = {
        sympy.Symbol(n): sympy.Rational(v)
        for n, v in {"d": "17/5", "s": "-3", "t": "-7/2", "m2": "9/4"}.items()
    }
    eps = (4 - sympy.Symbol("d")) / 2
    for variable, matrix in system.to_sympy().items():
        for i, row in enumerate(book.entries):
            for j, entry in enumerate(row):
                letters = {
                    sympy.sympify(w.replace("Sqrt[", "sqrt(").replace("]", ")")): c for w, c in entry.items()
                }
                expected = sum((eps * c * w.diff(variable) / w for w, c in letters.items()), sympy.S.Zero)
                assert abs((matrix[i, j] - expected).subs(point).evalf(30)) < 1e-20


@pytest.mark.parametrize("method", ["baikov", "laporta"])
@pytest.mark.parametrize(("integral", "e"), [("F[1,1,1]", "(1-d/2)"), ("Shift[F[1,1,1],-2]", "(2-d/2)")])
def test_the_operator_of_arxiv_2401_09908_annihilates_the_cut_sunrise(integral, e, method):
    text = OPERATOR.format(F=integral, e=e)
    cut, whole = (build_family("sunrise", *SUNRISE, cut=lines) for lines in ([1, 2, 3], []))
    right, wrong = reduce_integrals(
        cut, [parse_target(t, cut) for t in (text, text.replace("20", "21"))], method=method
    )
    assert (len(right.terms), bool(wrong.terms)) == (0, True)
    (term,) = reduce_integrals(whole, [parse_target(text, whole)], method=method)[0].terms
    assert sum(term.master.indices) == 2  # without the cut, the product of two tadpoles is left


def test_the_default_basis_is_the_masters(bundled):
    system = derive_equations(bundled("box"))
    assert [element.label for element in system.basis] == ["box[1,0,1,0]", "box[0,1,0,1]", "box[1,1,1,1]"]
    assert system.matrices["t"][1] == [0, Coefficient.parse("(d-4)/(2*t)"), 0]  # a bubble is t^(d/2 − 2)
    assert system.consistency[:3] == (True, True, False)
    assert list(map(str, system.consistency.denominator_factors)) == ["s", "t", "(s+t)"]


@pytest.mark.parametrize(
    "name", ["static_a", "hqet_2loop", "triangle_massive", "bubble_dependent", "bubble_lightlike"]
)
def test_the_scaling_relation_holds_for_other_kinds_of_family(name, bundled):
    found = derive_equations(bundled(name)).consistency
    assert found.holds
    assert found.obeys_scaling


@pytest.mark.parametrize(
    ("row", "column", "change", "outcome"),
    [(2, 0, "1/s", (False, False)), (0, 0, "1/s", (False, False)), (2, 2, "0", (True, True))],
)
def test_the_tests_notice_a_wrong_entry(row, column, change, outcome, textbook):
    system = derive_equations(textbook["box"].family, basis=textbook["box"].basis)
    matrices = {name: [list(each) for each in matrix] for name, matrix in system.matrices.items()}
    matrices["s"][row][column] += Coefficient.parse(change)
    assert consistency_of(system.families, system.basis, matrices, system.roots, 0)[:2] == outcome


def test_dependent_elements_are_left_out_and_missing_masters_added(bundled):
    system = derive_equations(
        bundled("box"), basis=["a -> s*t*F[1,1,1,1]", "b -> F[0,1,0,2]", "c -> F[0,2,0,1]"]
    )
    assert [element.label for element in system.basis] == ["a", "b", "box[1,0,1,0]"]
    assert [note.rpartition(": ")[2] for note in system.notes] == ["c", "box[1,0,1,0]"]
    assert system.consistency[:2] == (True, True)


def test_an_element_with_terms_of_different_roots_and_dimensions(textbook):
    basis = ["F[2,0]/(1+Sqrt[m2])", "Sqrt[s]*F[2,1] + Sqrt[s-4*m2]*Shift[F[1,1],2] + F[1,0]"]
    system = derive_equations(textbook["bubble"].family, basis=basis)
    assert system.consistency[:3] == (True, None, False)
    assert system.notes == ()


def test_one_variable_and_a_fixed_d(bundled):
    system = derive_equations(bundled("box"), by=["t"], options=Options(dimension=Fraction(6)))
    assert list(system.matrices) == ["t"]
    assert system.matrices["t"][1][1] == ONE / Coefficient.symbol("t")
    assert system.consistency[:2] == (None, None)


@pytest.mark.parametrize(
    ("fixed", "by", "message"),
    [
        ({"s": 1}, ["s"], "s is fixed at 1"),
        ({}, ["d"], "which d is not"),
        ({"s": 1, "t": 2}, [], "no free invariant"),
    ],
)
def test_bad_variables(fixed, by, message, bundled):
    with pytest.raises(InputError, match=message):
        derive_equations(fix_invariants(bundled("box"), fixed), by=by)


def test_a_basis_that_vanishes_for_one_sign_of_a_root(textbook):
    with pytest.raises(InputError, match="singular for one sign"):
        derive_equations(textbook["bubble"].family, basis=["(s-Sqrt[s^2])*F[2,0]", "F[2,1]"])
