"""A coefficient that is known by its text has the value and the factors of one that was computed."""

from math import prod

from hypothesis import example, given
from hypothesis import strategies as st

from reduce import Coefficient
from reduce.family.coefficient import ring_of
from reduce.family.printed import PrintedCoefficient, Words

FACTORS = ["2", "-3", "10^30+1", "d", "s", "s_1", "d-4", "2*d-7", "s+s_1", "s^2-4*s*s_1+d", "s*d^10-12"]


def described(coefficient):
    content, *sides = coefficient.factors()
    return content, [sorted((str(factor), power) for factor, power in side) for side in sides]


@given(st.dictionaries(st.sampled_from(FACTORS), st.integers(-11, 11), max_size=5))
@example({"2": -1, "s": -1})  # the brackets of 1/(2*s) hold no factor
def test_the_text_gives_back_the_factors(powers):
    computed = prod((Coefficient.parse(text) ** n for text, n in powers.items()), start=Coefficient.of(1))
    printed = PrintedCoefficient(str(computed), Words(ring_of(["s", "s_1"])))
    assert printed == computed
    assert described(printed) == described(computed)
