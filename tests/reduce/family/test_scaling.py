import pytest

from reduce import build_family
from reduce.family.scaling import scales_of


def bubble(first, second, square):
    return build_family("f", ["k"], ["p"], [f"k^2-({first})", f"(k+p)^2-({second})"], {"p^2": square})


def test_both_invariants_of_a_static_family_are_scales(bundled):
    family = bundled("static1")
    weights = {s.name: s.weight(family.integral(2, 1, 4)) / s.denominator for s in scales_of([family])}
    assert weights == {"qq": -5, "vv": -2}


def test_the_scale_is_the_mass_and_not_its_square():
    (scale,) = scales_of([bubble("a", "m^2", "a")])
    assert (scale.name, scale.invariants) == ("m", {"a": 2, "m": 1})


@pytest.mark.parametrize(
    "family", [bubble("1", "m", "s"), bubble("m", "m^2", "s"), bubble("m/(1+s)", "m", "s")]
)
def test_a_number_with_a_dimension_leaves_no_scale(family):
    assert scales_of([family]) == []
