"""The rules against the paper's formulae, and against what makes them cycles: derivatives give zero."""

from fractions import Fraction
from itertools import islice, product
from math import comb, prod
from random import Random

import pytest
from flint import fmpz_mpoly_ctx
from mpmath import gamma, mpf

from reduce.baikov.gamma.integrand import Exponent, Integrand, Power
from reduce.baikov.gamma.orders import chains, integrate
from reduce.baikov.gamma.rules import Substitution

RING = fmpz_mpoly_ctx.get(("x", "y", "q", "z"), "lex")
x, y, q, z = RING.gens()
ONE = RING.constant(1)
Q, Z = 3, Fraction(2, 7)


def weight_of(*powers):
    """From (base, slope, shift)."""
    return {str(f): Power(f, Exponent(Fraction(slope), Fraction(shift))) for f, slope, shift in powers}


def chains_of(weight):
    variables = frozenset(a for a in (0, 1) if any(base.degrees()[a] for base, _ in weight.values()))
    return list(islice(chains(weight, variables, 2), 4))


def integral(chain, numerator, offsets):
    integrand = Integrand(numerator, ONE, dict(offsets))
    integrate(chain, integrand)
    top, bottom = (
        sum(int(c) * Q ** int(m[2]) * Z ** int(m[3]) for m, c in part.terms())
        for part in (integrand.numerator, integrand.denominator)
    )
    assert not any(integrand.numerator.degrees()[a] > 0 for a in (0, 1))
    return Fraction(top) / bottom


def beta(a, b):
    return gamma(a) * gamma(b) / gamma(a + b)


def first(a, b):
    return Q ** (a + b + 1) * beta(a + 1, b + 1)


def second(a, b, c):
    return Q ** (a + b + c + 2) * gamma(a + 1) * gamma(b + 1) * gamma(-a - b - c - 2) / gamma(-c)


def third(k, a):
    return 0 if k % 2 else Q ** (a + (k + 1) / 2) * beta((k + 1) / 2, a + 1)


def fifth(a, b, c, k):
    return second(a, b, c + k) * gamma(-c - k) / gamma(-c) * gamma(-b - c - 1) / gamma(-b - c - k - 1)


def sixth(a, b):
    return Q ** (a + b + 1) * gamma(a + 1) * gamma(-a - b - 1) / gamma(-b)


# Each base with the slope of its exponent, and the sign that turns it into the paper's factor.
FORMULAE = {
    "1": (first, [(x, 1, 1), (x - q, 2, -1)]),
    "2": (second, [(x, 1, 1), (y, 2, 1), (x + y + q, 1, 1)]),
    "3": (third, [(x, 0, 1), (x**2 - q, 1, -1)]),
    "5": (fifth, [(x, 1, 1), (y, 2, 1), (x + y + q, 1, 1), (x + q, 0, 1)]),
    "6": (sixth, [(x, 1, 1), (x + q, 3, 1)]),
}


@pytest.mark.parametrize("number", FORMULAE)
def test_the_papers_formulae(number):
    formula, factors = FORMULAE[number]
    chain = chains_of(weight_of(*((f, slope, 0) for f, slope, _ in factors)))[0]
    start = [slope * mpf(Z.numerator) / Z.denominator for _, slope, _ in factors]
    for shifts in product((-3, -2, 0, 1, 2), repeat=len(factors)):
        sign = prod(s ** abs(k) for (_, _, s), k in zip(factors, shifts, strict=True))
        found = sign * integral(chain, ONE, {str(f): k for (f, _, _), k in zip(factors, shifts, strict=True)})
        expected = formula(*(e + k for e, k in zip(start, shifts, strict=True))) / formula(*start)
        assert float(found) == pytest.approx(float(expected), rel=1e-10)


@pytest.mark.parametrize("k", range(5))
def test_the_papers_fourth_formula(k):
    a, b, alpha = Q, 5 * Q, float(Z)
    (chain,) = chains_of(weight_of((x - q, 1, 0), (x - 5 * q, 2, 0)))
    terms = (
        comb(k, r) * a ** (k - r) * (b - a) ** r * beta(1 + alpha + r, 1 + 2 * alpha) for r in range(k + 1)
    )
    assert float(integral(chain, x**k, {})) == pytest.approx(sum(terms) / beta(1 + alpha, 1 + 2 * alpha))


WEIGHTS = {
    "quadratic": [(11 * x**2 + q * x + 5, 1, 0)],
    "principal value off the origin": [(x + q, 0, 0), (x**2 + 2 * q * x + 5, 1, 0)],
    "principal value between rational roots": [(x, 0, 0), (x - q, 1, 0), (x + q, 1, 2)],
    "two parities": [(x, 2, 1), (x**2 - q, 1, "1/2")],
    "leading coefficient with a variable": [(x**2 * y + 2 * x * y + 3 * y - q, 1, 0), (y, 1, 0)],
    "slopes with a variable": [(x * y + q, 1, 0), (x - 1, 2, 0), (y, 3, 0)],
    "pole after a substitution": [(x, 1, 0), (y, 1, 0), (x + y + q, 1, 0), (x + y, 0, 0)],
    "substitution with a scale": [(x, 1, 0), (y, 1, 0), (q * x + 2 * y + 1, 1, 0), (q * x + 2 * y, 0, 0)],
}


@pytest.mark.parametrize("name", WEIGHTS)
def test_every_derivative_integrates_to_zero(name):
    weight, random = weight_of(*WEIGHTS[name]), Random(name)
    variables = [a for a in (0, 1) if any(base.degrees()[a] for base, _ in weight.values())]
    assert chains_of(weight)
    for chain, variable, _ in product(chains_of(weight), variables, range(6)):
        offsets = {key: random.randint(-3, 2) for key in weight}
        numerator = sum(random.randint(1, 9) * x**i * y**j for i in range(3) for j in range(len(variables)))
        parts = [integral(chain, numerator.derivative(variable), offsets)]
        for key, (base, exponent) in weight.items():
            power = exponent.slope * Z + exponent.shift + offsets[key]
            lowered = offsets | {key: offsets[key] - 1}
            parts.append(power * integral(chain, numerator * base.derivative(variable), lowered))
        assert any(parts)
        assert sum(parts) == 0


def test_a_power_that_is_not_whole_gives_two_cycles():
    even, odd = chains_of(weight_of(*WEIGHTS["two parities"]))
    assert [[bool(integral(chain, x**k, {})) for k in (0, 1)] for chain in (even, odd)] == [[1, 0], [0, 1]]


def test_a_substitution_is_the_last_resort():
    def substitutes(powers):
        return any(isinstance(step, Substitution) for step in chains_of(weight_of(*powers))[0])

    assert substitutes(WEIGHTS["pole after a substitution"])
    assert not substitutes(WEIGHTS["pole after a substitution"][:3])


@pytest.mark.parametrize(
    "powers",
    [
        [(x, 1, 0)],  # scaleless
        [(x, 0, 0), (x - q, 1, 0)],  # a residue only
        [(x, 0, 0), (x**2 + x + q, 1, 0)],  # a pole off the centre
        [(x, 0, 0), (x - q, 1, 0), (x + q, 2, 0)],  # mirrored roots with different exponents
        [(x, 0, 0), (x - q, 1, 0), (x + q, 1, "1/2")],
        [(x, 1, 0), (x - 1, 1, 0), (x - q, 1, 0)],  # hypergeometric
        [(x**3 + x + q, 1, 0)],
        [(x, 1, 0), (x - q, -1, 0)],  # Γ at a whole number
    ],
)
def test_other_weights_meet_no_rule(powers):
    assert chains_of(weight_of(*powers)) == []
