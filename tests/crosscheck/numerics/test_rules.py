from fractions import Fraction

import mpmath
import numpy as np
import pytest

from crosscheck.numerics.rules import axis_rule, gauss_jacobi, outer_size

POWERS = [Fraction(7, 2), Fraction(1), Fraction(-2, 5), Fraction(-8, 5), Fraction(-23, 7)]


@pytest.mark.parametrize("a", POWERS)
def test_a_rule_has_the_continued_moments_up_to_its_degree(a):
    nodes, weights = gauss_jacobi(a, 6)
    moments = [complex((weights * nodes**m).sum()) for m in range(13)]
    assert moments[:12] == pytest.approx([1 / float(a + m) for m in range(12)], rel=1e-11)
    assert moments[12] != pytest.approx(1 / float(a + 12), rel=1e-9)


def test_nodes_leave_the_real_axis_below_minus_one():
    assert not np.iscomplex(gauss_jacobi(Fraction(-2, 5), 6)[0]).any()
    assert np.iscomplex(gauss_jacobi(Fraction(-8, 5), 6)[0]).sum() == 2


@pytest.mark.parametrize("a", POWERS[1:4])
def test_the_subdivided_rule_resolves_a_scale_that_the_plain_one_misses(a):
    edge, power = 1e-6, float(a)
    exact = float(mpmath.hyp2f1(0.7, power, power + 1, -1 / edge)) / power

    def integral(nodes, weights):
        return complex((weights * (1 + nodes / edge) ** -0.7).sum())

    assert integral(*axis_rule(a, 12, edge, outer_size(power, 12, edge))) == pytest.approx(exact, rel=1e-10)
    assert integral(*gauss_jacobi(a, 12)) != pytest.approx(exact, rel=1e-2)
