"""Each kind of kinematics, in each engine, against values that owe nothing to IBP."""

from fractions import Fraction

import pytest
from mpmath import mpf, workdps, zeta

from reduce import build_family, fix_invariants

from . import closed_forms as known
from .comparing import METHODS, reduced

pytestmark = pytest.mark.parametrize("method", METHODS)

D = Fraction(23, 7)


def number(fraction):
    return mpf(fraction.numerator) / fraction.denominator


def assert_values(family, targets, method, value, d=D, **point):
    """value(d, *indices, **point) is the integral, for the targets and for the masters."""
    point = {"d": d} | {name: Fraction(x) for name, x in point.items()}
    integrals = [family.integral(*n) for n in targets]
    with workdps(30):
        d, numbers = number(d), {name: number(x) for name, x in point.items() if name != "d"}
        for target, result in zip(integrals, reduced(family, integrals, method), strict=True):
            assert target not in result
            total = sum(number(c.value(point)) * value(d, *m.indices, **numbers) for m, c in result.items())
            assert abs(total / value(d, *target.indices, **numbers) - 1) < 1e-18, target


def sign(*indices):
    return (-1) ** (sum(indices) % 2)


def two_masses(d, a, b, s=0, ma=0, mb=0):
    return sign(a, b) * known.bubble(d, s, ma, mb, a, b)


def test_bubble_with_three_scales(method):
    family = build_family("b", ["k"], ["p"], ["k^2-ma", "(k+p)^2-mb"], {"p^2": "s"})
    assert_values(family, [(2, 1), (1, 3), (4, 3), (3, 0)], method, two_masses, s="-7/3", ma="2/5", mb=3)


def test_a_fixed_invariant(method):
    family = build_family("b", ["k"], ["p"], ["k^2-ma", "(k+p)^2-mb"], {"p^2": "s"})
    fixed = fix_invariants(family, {"mb": Fraction(3, 4)})
    assert_values(fixed, [(2, 1), (3, 2)], method, two_masses, s="-7/3", ma="2/5", mb="3/4")


def test_threshold(bundled, method):
    def value(d, a, b, m2):
        return two_masses(d, a, b, 4 * m2, m2, m2)

    targets = [(1, 1), (2, 1), (3, 2)]
    assert_values(bundled("bubble_threshold"), targets, method, value, d=D + 10, m2="3/2")


def test_pseudo_threshold_with_unsquared_masses(method):
    def value(d, a, b, m, M):
        return two_masses(d, a, b, (M - m) ** 2, m * m, M * M)

    family = build_family("b", ["k"], ["p"], ["k^2-m^2", "(k+p)^2-M^2"], {"p^2": "(M-m)^2"})
    assert_values(family, [(1, 1), (2, 1), (2, 3)], method, value, m="2/3", M=3)


def test_on_shell(method):
    def value(d, a, b, m2):
        return sign(b) * known.onshell_bubble(d, m2, a, b)

    family = build_family("b", ["k"], ["p"], ["-k^2-2*k*p", "k^2"], {"p^2": "m2"})
    assert_values(family, [(1, 1), (3, 2), (2, -3), (5, 4)], method, value, m2="5/3")


def test_relations_across_sectors(bundled, method):
    def value(d, a, b, c, s, m2):
        return sign(a, b, c) * known.massive_triangle(d, s, m2, a, b, c)

    targets = [(2, 1, 1), (1, 2, 1), (1, 1, 0), (0, 2, 1), (3, 2, -1), (2, -1, 2), (3, 2, 2)]
    assert_values(bundled("triangle_massive"), targets, method, value, s="-2/3", m2="5/4")


def test_vacuum(method):
    def value(d, a, b, c, m2):
        return sign(a, b, c) * known.vacuum(d, m2, a, b, c)

    family = build_family("v", ["k", "l"], [], ["k^2-m2", "l^2-m2", "(k-l)^2"])
    assert_values(family, [(1, 1, 1), (3, 2, 1), (2, 2, -2), (4, 1, 3)], method, value, m2="5/3")


def test_residual_energy(bundled, method):
    def value(d, h1, h2, a, b, c, w):
        scale = (-2 * w) ** (2 * (d - a - b - c) - h1 - h2)
        if c == 0:
            return scale * known.heavy_bubble(d, h1, a) * known.heavy_bubble(d, h2, b)
        if b == 0 or (a and h1 == 0):
            h1, h2, a, b = h2, h1, b, a
        if a == 0:
            return scale * known.heavy_bubble(d, h1, c) * known.heavy_bubble(d, h1 + h2 + 2 * c - d, b)
        assert h2 == 0
        return scale * known.massless_bubble(d, b, c) * known.heavy_bubble(d, h1, a + b + c - d / 2)

    targets = [
        (2, 1, 1, 3, 0),
        (1, 1, 0, 1, 1),
        (2, 3, 0, 1, 2),
        (2, 0, 1, 1, 2),
        (1, 0, -2, 2, 1),
        (2, -1, 0, 1, 1),
    ]
    assert_values(bundled("hqet_2loop"), targets, method, value, w="-3/5")


def test_missing_numerators(method):
    family = build_family("s", ["k", "l"], ["q"], ["-k^2", "-(k-l)^2", "-(l-q)^2"], {"q^2": "qq"})
    assert family.completed == 2

    def value(d, a, b, c, *added, qq):
        assert not any(added)
        return known.massless_chain(d, a, (b, 0), (c, 0)) * (-qq) ** (d - a - b - c)

    assert_values(family, [(2, 1, 1), (1, 3, 2)], method, value, qq="-3/2")


def test_four_loops(method):
    lines = ["-k^2", "-(k-l)^2", "-(l-r)^2", "-(r-t)^2", "-(t-q)^2"]
    family = build_family("s", ["k", "l", "r", "t"], ["q"], lines, {"q^2": "qq"})

    def value(d, *n, qq):
        assert not any(n[5:])
        return known.massless_chain(d, n[0], *((a, 0) for a in n[1:5])) * (-qq) ** (2 * d - sum(n))

    assert_values(family, [(1, 2, 1, 1, 1)], method, value, qq="-3/2")


def test_cut_propagators(bundled, method):
    def value(d, *n, qq):
        assert n[:3] == (1, 1, 1)
        return known.three_particles(d, *n[3:]) * qq ** -sum(n[3:])

    family = bundled("phase_space")
    assert_values(family, [(1, 1, 1, 1, 1), (1, 1, 1, 2, -1), (1, 1, 1, -2, -1)], method, value, qq="3/2")
    assert reduced(family, [family.integral(1, 1, 0, 1, 1)], method) == [{}]


def test_dependent_propagators(bundled, method):
    def value(d, a, b, c, qq, m2):
        if c == 0:
            return sign(a, b) * known.tadpole(d, m2, b, massless=a)
        if b == 0:
            return sign(a, c) * known.massless_bubble(d, a, c) * (-qq) ** (d / 2 - a - c)
        if a == 0:
            return two_masses(d, b, c, qq, m2)
        return (value(d, a - 1, b, c, qq, m2) - value(d, a, b - 1, c, qq, m2)) / m2

    targets = [(1, 1, 1), (2, 3, 1), (2, 2, 0), (-2, 3, 0)]
    assert_values(bundled("bubble_dependent"), targets, method, value, d=D + 4, qq="-3/2", m2="2/7")


def test_the_kite_is_six_zeta_three(bundled, method):
    """At d = 4 and q^2 = −1, where the two masters' poles cancel."""
    family, d = bundled("kite"), 4 - Fraction(1, 10**12)
    (result,) = reduced(family, [family.integral(1, 1, 1, 1, 1)], method)
    with workdps(60):
        masters = {
            4: known.massless_bubble(number(d), 1, 1) ** 2,
            3: -known.massless_chain(number(d), 1, (1, 0), (1, 0)),
        }
        total = sum(number(c.value({"d": d, "qq": -1})) * masters[sum(m.indices)] for m, c in result.items())
        assert abs(total + 6 * zeta(3)) < 1e-9
