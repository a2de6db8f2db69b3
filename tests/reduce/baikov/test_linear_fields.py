from random import Random

import pytest
import sympy

from crosscheck.laporta.sectors import ZeroSectors
from reduce.baikov.linear_fields import LinearFields
from reduce.baikov.polynomial import baikov_polynomial


@pytest.mark.parametrize(("name", "count"), [("kite", 6), ("box", 7), ("static_a", 9)])
def test_each_field_takes_the_expanded_determinant_to_its_multiple(bundled, name, count):
    family = bundled(name)
    x = sympy.symbols(f"x1:{family.size + 1}")
    names = {f"s{i + 1}": sympy.Symbol(invariant) for i, invariant in enumerate(family.invariants)}
    polynomial = sympy.sympify(str(baikov_polynomial(family).polynomial), names)
    fields = LinearFields(family, Random(0)).fields
    assert len(fields) == count
    for components, growth in fields:
        forms = [
            sum(c.to_sympy() * (1 if a is None else x[a]) for a, c in form.items()) for form in components
        ]
        change = sum(form * polynomial.diff(variable) for form, variable in zip(forms, x, strict=True))
        assert sympy.expand(change - growth * polynomial) == 0


@pytest.mark.parametrize(
    "name", ["kite", "static_b", "double_box", "higgs_2loop", "pentabox", "bubble_dependent"]
)
def test_the_zero_sectors_are_those_of_lee_s_criterion(bundled, name):
    family = bundled(name)
    fields, by_lee = LinearFields(family, Random(0)), ZeroSectors(family, Random(1))
    sectors = range(family.top_sector + 1)
    assert [s for s in sectors if fields.is_zero(s)] == [s for s in sectors if s in by_lee]
