from fractions import Fraction

import pytest
import sympy
from pySecDec import LoopIntegralFromPropagators

from crosscheck.numerics.compiled import description
from crosscheck.numerics.parametric import Kinematics
from reduce.family import NotApplicableError, build_family


@pytest.mark.parametrize("name", ["static_b", "sunrise", "double_box", "banana_3loop"])
def test_u_and_f_are_those_of_pysecdec(bundled, name):
    family = bundled(name)
    point = {symbol: Fraction(-3 - 2 * k, 7) for k, symbol in enumerate(family.invariants)}
    kinematics, integral = Kinematics(family, point), family.integral(*[1] * family.lines)
    theirs = LoopIntegralFromPropagators(**description(kinematics, integral, Fraction(4), 0)["integral"])
    for ours, other in zip(
        kinematics.symanzik(tuple(range(family.lines))), (theirs.U, theirs.F), strict=True
    ):
        terms = zip(other.expolist.tolist(), map(sympy.expand, other.coeffs), strict=True)
        assert {m[:-1]: str(c) for m, c in ours.terms()} == {tuple(m): str(c) for m, c in terms if c}


@pytest.mark.parametrize("indices", [(0, 0, 0), (1, 0, 0), (1, 0, 1), (0, 0, 2), (-1, 2, 1), (1, 1, -1)])
def test_scaleless_and_odd_integrals_vanish(bundled, indices):
    point = {"qq": Fraction(-2), "vv": Fraction(3)}
    assert Kinematics(bundled("static1"), point).euler_integral(indices) is None


@pytest.mark.parametrize("third", ["k*l", "(k+l)^2 - i0", "k^2 - l^2"])
def test_an_indefinite_u_has_no_parametric_form_unless_it_comes_from_a_numerator(third):
    kinematics = Kinematics(build_family("f", ["k", "l"], [], ["k^2-1", "l^2-2", third]), {})
    padding = (0,) * kinematics.family.completed
    with pytest.raises(NotApplicableError, match="U is indefinite"):
        kinematics.euler_integral((1, 1, 1, *padding))
    assert kinematics.euler_integral((1, 1, -2, *padding)) is not None
