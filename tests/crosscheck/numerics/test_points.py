from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

from crosscheck.numerics.parametric import Kinematics
from crosscheck.numerics.points import candidate_dimensions, choose_point
from reduce.family import ONE, InputError, fix_invariants


def chosen(family, seed=0, **given):
    return choose_point([family], [{family.integral(*[1] * family.lines): ONE}], given, Random(seed))


@pytest.mark.parametrize(
    "name", ["static_b", "sunrise", "higgs_2loop", "double_box", "diamond", "crossed_vertex"]
)
@pytest.mark.parametrize("seed", range(4))
def test_f_is_positive_and_the_scales_differ_from_one_and_each_other(bundled, name, seed):
    family = bundled(name)
    point = chosen(family, seed)
    _, f = Kinematics(family, point).symanzik(tuple(range(family.lines)))
    assert min(f.coeffs()) > 0
    assert len({1, *map(abs, point.values())}) == len(family.invariants) + 1


def test_the_free_invariants_follow_the_sign_of_a_fixed_one(bundled):
    assert chosen(fix_invariants(bundled("double_box"), {"s": 1}))["t"] > 0


def test_the_argument_overrides_the_file_which_overrides_the_choice(bundled):
    family = replace(bundled("sunrise"), point={"s": Fraction(-5), "ma": Fraction(2)})
    point = chosen(family, ma=Fraction(9))
    assert (point["s"], point["ma"]) == (-5, 9)


def test_a_point_that_does_not_fit_the_family_is_refused(bundled):
    with pytest.raises(InputError, match="ss is not an invariant; use qq"):
        chosen(bundled("kite"), ss=Fraction(2))
    with pytest.raises(InputError, match="qq is fixed at -1"):
        chosen(fix_invariants(bundled("kite"), {"qq": -1}), qq=Fraction(2))


@pytest.mark.parametrize("seed", range(6))
def test_no_candidate_for_d_is_near_a_pole_of_up_to_four_loops(seed):
    for d in candidate_dimensions(Random(seed)):
        assert all(abs(k * d - round(k * d)) > 0.1 for k in range(1, 5))
