import pickle
from fractions import Fraction
from math import prod
from random import Random

import pytest
import sympy

from reduce import Coefficient
from reduce.family.coefficient import ring_of
from reduce.family.factors import Factor

parse = Coefficient.parse


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("0/(d-4)", "0"),
        ("-6/4", "-3/2"),
        ("(8-2*d)/(s^2*d-3*s^2)", "-2*(d-4)/((d-3)*s^2)"),
        ("(s^2-t^2)/(3*s+3*t)", "(s-t)/3"),
        ("1/(4-d)^2", "1/(d-4)^2"),
    ],
)
def test_text_is_factorised_and_reads_back(text, printed):
    value = parse(text)
    assert str(value) == printed
    assert parse(printed) == value == pickle.loads(pickle.dumps(value))


def test_coefficients_with_different_names_combine():
    assert parse("s/d") + parse("t") - parse("t*d/d") == parse("s/d")
    assert hash(parse("s + t - t")) == hash(parse("s"))
    assert parse("s + t - t").names == {"s"}


def test_substitution_is_simultaneous():
    assert parse("s^2/(t-d)").substitute({"s": parse("1/t"), "t": parse("s"), "d": 4}) == parse(
        "1/(t^2*(s-4))"
    )


def test_values_and_poles():
    value = parse("(d+s)/(2*d-7)")
    assert value.value({"d": Fraction(9, 2), "s": 1}) == Fraction(11, 4)
    assert value.modulo(101, {"d": 5, "s": 1}) == 2
    with pytest.raises(ZeroDivisionError):
        value.value({"d": Fraction(7, 2), "s": 1})


def test_names_that_sympy_reserves_stay_symbols():
    assert parse("I*E/N").to_sympy().free_symbols == set(sympy.symbols("I E N"))


@pytest.mark.parametrize("seed", range(25))
def test_factorisation_equals_that_of_sympy(seed):
    random, ring = Random(seed), ring_of(["s", "t"])
    d, s, t = ring.gens()

    def factor():
        monomials = random.choice(
            [[1, d], [s, t, 1], [d * s, d * t, s, t * t, d * d], [d * d, 1, d], [d, s - 7]]
        )
        return sum(random.choice([-3, 1, 2, 5, 2**40 + 1]) * m for m in monomials)

    product = prod(factor() ** random.randint(1, 2) for _ in range(random.randint(1, 4))).primitive()[1]
    product = -product if product.leading_coefficient() < 0 else product
    found = Factor(product).irreducibles
    expected = sympy.Poly({tuple(map(int, m)): int(c) for m, c in product.terms()}, *sympy.symbols("d s t"))
    assert prod(part.polynomial**n for part, n in found) == product
    assert sorted(n for _, n in found) == sorted(n for _, n in expected.factor_list()[1])
