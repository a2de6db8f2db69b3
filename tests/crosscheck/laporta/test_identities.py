from fractions import Fraction
from math import factorial
from random import Random

import pytest
import sympy

from crosscheck.laporta.identities import ibp_identities
from crosscheck.laporta.sectors import nonzero_sectors
from reduce import build_family


@pytest.mark.parametrize("seed", [(1, 1), (2, 3), (4, 1)])
def test_the_identities_hold_for_the_massless_bubble(bundled, seed):
    d, qq = Fraction(23, 7), Fraction(-5, 3)

    def bubble(a, b):
        """The closed form, over factors that are common to all indices."""
        if min(a, b) <= 0:
            return 0
        half, rf = sympy.Rational(23, 14), sympy.rf
        gammas = rf(half, -a) * rf(half, -b) * rf(-half, a + b) / rf(2 * half, -a - b)
        return gammas / (factorial(a - 1) * factorial(b - 1) * sympy.Rational(qq) ** (a + b))

    identities = ibp_identities(bundled("bubble"))
    assert len(identities) == 2
    for identity in identities:
        terms = [
            sympy.Rational(t.coefficient.value({"d": d, "qq": qq}))
            * (1 if t.index is None else seed[t.index])
            * bubble(seed[0] + t.shift[0], seed[1] + t.shift[1])
            for t in identity
        ]
        assert any(terms)
        assert sum(terms) == 0


def test_the_sectors_of_the_kite_with_a_scale(bundled):
    # The two sunrises, the product of bubbles, and all above them.
    smallest = (0b11001, 0b10110, 0b01111)
    assert nonzero_sectors(bundled("kite"), 31, Random(0)) == [
        s for s in range(32) if any(s & t == t for t in smallest)
    ]


@pytest.mark.parametrize(("second", "is_defined"), [("2*v*k", True), ("-2*v*k", False)])
def test_a_pinched_sector_gives_no_identities(second, is_defined):
    family = build_family("f", ["k"], ["v"], ["k^2-m", "v*k", second], {"v^2": "1"})
    assert (0b111 in nonzero_sectors(family, 0b111, Random(0))) == is_defined
