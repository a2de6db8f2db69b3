"""FIRE's answers to the benchmark's workloads as an oracle."""

import pytest

from ..benchmarks.harness.fire import read_fire_table
from ..benchmarks.harness.workloads import BY_NAME
from .comparing import rebased, reduced


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("static_a_examples", "baikov"),
        ("static_a_examples", "laporta"),
        ("static_b_examples", "baikov"),
        ("static_b_examples", "laporta"),
        ("static_a_128", "baikov"),
        ("static_a_threes", "baikov"),
        ("kite_tens", "baikov"),
        ("double_box_rank4", "baikov"),
        ("nonplanar_3loop_dots", "baikov"),
    ],
)
def test_the_reduction_is_fire_s(shared, name, method):
    family = BY_NAME[name].family
    theirs = read_fire_table(family, shared / "tables" / f"{name}.tables")
    targets = [family.integral(*n) for n in BY_NAME[name].targets]
    ours = reduced(family, targets, method, symmetries=False)
    assert all(ours)
    assert ours == rebased(family, [theirs[target] for target in targets], method, symmetries=False)
