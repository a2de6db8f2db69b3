"""Integrals with closed forms, as functions of d in mpmath. Nothing here uses the code under test."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from itertools import product

import mpmath

import reference
from reduce.family import ONE, Family, build_family, read_family

mp = mpmath.mp.clone()
mp.dps = 60
gamma, rgamma = mp.gamma, mp.rgamma


def real(number):
    return mp.mpf(number.numerator) / number.denominator


@dataclass(frozen=True)
class Case:
    group: str
    family: Family
    indices: tuple
    point: dict
    form: Callable
    """Its arguments are the indices, the values of `point` in order, and d."""

    @property
    def target(self):
        return {self.family.integral(*self.indices): ONE}

    def exact(self, d):
        return self.form(self.indices, *map(real, self.point.values()), d)


def bundled(name):
    return read_family(reference.family_path(name))


def g(a, b, d):
    """The Euclidean massless bubble at q² = −1."""
    h = d / 2
    return gamma(a + b - h) * gamma(h - a) * gamma(h - b) * rgamma(a) * rgamma(b) * rgamma(d - a - b)


def bubble(n, qq, d):
    return (-1) ** sum(n) * g(*n, d) * (-qq) ** (d / 2 - sum(n))


def static_triangle(n, qq, vv, d):
    (a, b, c), h = n, (d - n[2]) / 2
    above = gamma(h - a) * gamma(h - b) * gamma(mp.mpf(c) / 2) * gamma(a + b - h)
    below = 2 * gamma(a) * gamma(b) * gamma(c) * gamma(d - a - b - c)
    return (-1) ** sum(n) * above / below * (-qq) ** (h - a - b) * mp.sqrt(4 / vv) ** c


def kite(n, qq, d):
    """By the triangle rule of Chetyrkin and Tkachov."""

    @cache
    def k(n1, n2, n3, n4, n5):
        if n5 == 0:
            return g(n1, n3, d) * g(n2, n4, d)
        if n2 == 0:
            return g(n4, n5, d) * g(n1, n3 + n4 + n5 - d / 2, d)
        if n4 == 0:
            return g(n2, n5, d) * g(n3, n1 + n2 + n5 - d / 2, d)
        first = k(n1 + 1, n2, n3, n4, n5 - 1) - k(n1 + 1, n2 - 1, n3, n4, n5)
        second = k(n1, n2, n3 + 1, n4, n5 - 1) - k(n1, n2, n3 + 1, n4 - 1, n5)
        return (n1 * first + n3 * second) / (d - n1 - n3 - 2 * n5)

    return (-1) ** sum(n) * k(*n) * (-qq) ** (d - sum(n))


def tadpole(n, m2, d):
    return (-1) ** n[0] * gamma(n[0] - d / 2) / gamma(n[0]) * m2 ** (d / 2 - n[0])


def many_masses(n, *rest):
    """Π 1/(k² − m_i²), by partial fractions."""
    *masses, d = rest
    return sum(tadpole((1,), m, d) / mp.fprod(m - o for o in masses if o != m) for m in masses)


def vacuum(n, ma, mb, d):
    """Two loops with the masses ma, mb and 0."""
    (a, b, c), h, total = n, d / 2, sum(n)
    above = gamma(h - c) * gamma(a + c - h) * gamma(b + c - h) * gamma(total - d)
    below = gamma(a) * gamma(b) * gamma(h) * gamma(total + c - d)
    series = mp.hyp2f1(total - d, b + c - h, total + c - d, 1 - mb / ma)
    return (-1) ** total * above / below * ma ** (d - total) * series


def split_vacuum(n, ma, mb, mc, md, d):
    """`vacuum` with two masses on each massive line, by partial fractions."""
    pairs = product([(ma, 1), (mb, -1)], [(mc, 1), (md, -1)])
    total = sum(s * t * vacuum((1, 1, n[4]), x, y, d) for (x, s), (y, t) in pairs)
    return total / ((ma - mb) * (mc - md))


def heavy_light(n, m2, s, d):
    """The bubble with the masses m and 0. Above threshold, s has +i0."""
    (a, b), h = n, d / 2
    series = mp.hyp2f1(a + b - h, b, h, s / m2 + (1e-50j if s > m2 else 0))
    return (
        (-1) ** (a + b) * gamma(a + b - h) * gamma(h - b) / (gamma(a) * gamma(h)) * m2 ** (h - a - b) * series
    )


def equal_masses(n, m2, s, d):
    """The bubble F(1,1) with equal masses, or the triangle F(1,1,1) with two lightlike legs."""
    z, w = s / (4 * m2) + (1e-50j if s > 4 * m2 else 0), len(n) - d / 2
    if len(n) == 2:
        return gamma(w) * m2**-w * mp.hyp2f1(1, w, 1.5, z)
    return -gamma(w) / 2 * m2**-w * mp.hyp3f2(1, 1, w, 1.5, 2, z)


def box(n, s, t, d):
    eps = 2 - d / 2
    parts = ((-x) ** -eps * mp.re(mp.hyp2f1(1, -eps, 1 - eps, 1 + x / y)) for x, y in [(s, t), (t, s)])
    return 2 * gamma(1 + eps) * gamma(1 - eps) ** 2 / gamma(1 - 2 * eps) / (eps**2 * s * t) * sum(parts)


def paper_master(name, n, qq, vv, d):
    """The masters of hep-ph/0307088, section 3.4, with their factor Q^(−4ε)."""
    q, v, h, root = mp.sqrt(-qq), mp.sqrt(vv), d / 2, mp.sqrt(mp.pi)
    one = gamma(2 - h) * gamma(h - 1) ** 2 / gamma(d - 2)
    static = -root / (q * v) * gamma(2.5 - h) * gamma(h - 1.5) ** 2 / gamma(d - 3)
    sixth = root * 2 ** (d - 2) * gamma(3 - d) * gamma(h - 1)
    seventh = gamma(3.5 - d) * gamma(h - 1) ** 2 * gamma(h - 1.5) * gamma(d - 2.5)
    forms = {
        "I1": static**2,
        "I1B": static**2 / 2,
        "I2": static * one,
        "I3": one**2,
        "I4": qq * gamma(3 - d) * gamma(h - 1) ** 3 / gamma(3 * h - 3),
        "I6": sixth * q / v * gamma(3.5 - d) * gamma(d - 2.5) ** 2 / (gamma(2 - h) * gamma(2 * d - 5)),
        "I6a": sixth * qq * gamma(3 - d) * gamma(d - 2) ** 2 / (gamma(1.5 - h) * gamma(2 * d - 4)),
        "I7": root * q / v * seventh / (gamma(d - 2) * gamma(3 * h - 4)),
    }
    return forms[name] * q ** (2 * d - 8)


TADPOLE = build_family("tadpole", ["k"], [], ["k^2-m2"])
MASSES = build_family("masses", ["k"], [], ["k^2-ma", "k^2-mb", "k^2-mc", "k^2-md"])
VACUUM = build_family("vacuum", ["k", "l"], [], ["k^2-ma", "l^2-mb", "(k+l)^2"])
SPLIT = build_family("split", ["k", "l"], [], ["k^2-ma", "k^2-mb", "l^2-mc", "l^2-md", "(k+l)^2"])
HEAVY_LIGHT = build_family("heavy", ["k"], ["p"], ["k^2-m2", "(k+p)^2"], {"p^2": "s"})
EQUAL = build_family("equal", ["k"], ["p"], ["k^2-m2", "(k+p)^2-m2"], {"p^2": "s"})
CROSSED_BOX = build_family(
    "crossed_box",
    ["k", "l"],
    ["p1", "p2", "p3"],
    ["k^2", "(k+p1)^2", "(k+p1+p2)^2", "l^2", "(l-p3)^2", "(k-l)^2", "(k-l+p1+p2+p3)^2"],
    {"p1^2": "0", "p2^2": "0", "p3^2": "0", "(p1+p2)^2": "s", "(p2+p3)^2": "t", "(p1+p3)^2": "-s-t"},
)


def cases():
    """Every case, to be compared at any d."""
    qq, vv, m2 = Fraction(-3, 2), Fraction(5, 7), Fraction(6, 5)
    static, found = {"qq": qq, "vv": vv}, []

    def add(group, family, form, all_indices, *points):
        found.extend(Case(group, family, n, point, form) for n in all_indices for point in points)

    add("Massless bubbles", bundled("bubble"), bubble, [(1, 1), (2, 1), (3, 4), (7, 2)], {"qq": qq})
    triangles = [(1, 1, 1), (2, 1, 2), (1, 3, 3), (2, 2, 4)]
    add("Static triangles", bundled("static1"), static_triangle, triangles, static)
    kites = [
        (1, 1, 1, 1, 1),
        (2, 1, 1, 1, 1),
        (1, 1, 1, 1, 2),
        (2, 1, 1, 2, 1),
        (1, 1, 2, 2, 3),
        (3, 2, 1, 2, 2),
    ]
    add("Kites", bundled("kite"), kite, kites, {"qq": qq})
    paper = {
        "static_a": {
            "I1": "I1",
            "I21": "I2",
            "I3": "I3",
            "I41": "I4",
            "I61": "I6",
            "I61a": "I6a",
            "I71": "I7",
        },
        "static_b": {"I1B": "I1B", "I63": "I6", "I63a": "I6a", "I82": "I7"},
    }
    for name, labels in paper.items():
        family = bundled(name)
        for n, label in family.masters.items():
            if label in labels:
                add("The paper's masters", family, partial(paper_master, labels[label]), [n], static)
    add("Massive tadpoles", TADPOLE, tadpole, [(1,), (2,), (5,)], {"m2": m2})
    add("Massive tadpoles", VACUUM, vacuum, [(1, 1, 1), (2, 1, 2), (3, 2, 1)], {"ma": m2, "mb": vv})
    near = [{"m2": m2, "s": m2 * x} for x in (-2, 3, Fraction(399_999, 100_000))]
    add("Massive one-loop", EQUAL, equal_masses, [(1, 1)], *near)
    add("Massive one-loop", bundled("triangle_massive"), equal_masses, [(1, 1, 1)], *near[:2])
    for x in (Fraction(1, 10**k) for k in (1, 3, 6, 12)):
        group = "Hierarchies to 1e-3" if x > 1e-4 else "Hierarchies of 1e-6 and 1e-12"
        light = {"m2": m2 * x, "s": qq}
        add(group, HEAVY_LIGHT, heavy_light, [(1, 1), (3, 1), (2, 2)], light, {"m2": m2, "s": qq * x})
        add(group, EQUAL, equal_masses, [(1, 1)], light)
        add(group, bundled("triangle_massive"), equal_masses, [(1, 1, 1)], light)
        add(group, VACUUM, vacuum, [(1, 1, 1), (1, 3, 2)], {"ma": m2, "mb": vv * x})
        add(group, bundled("box"), box, [(1, 1, 1, 1)], {"s": qq, "t": -vv * x})
        four = {"ma": m2, "mb": vv * x, "mc": 2 * x, "md": Fraction(1, 3)}
        add(group, MASSES, many_masses, [(1, 1, 1, 1)], four)
        add(group, SPLIT, split_vacuum, [(1, 1, 1, 1, 1)], four)
    return found


def physical_cases():
    """Cases in which F changes sign: far above a threshold, above it, and just above it."""
    m2, found = Fraction(6, 5), []
    for group, ratio in [
        ("Far above a threshold", Fraction(3000)),
        ("Above a threshold", Fraction(7, 4)),
        ("Within 1e-6 of a threshold", 1 + Fraction(1, 10**6)),
    ]:
        one, two = {"m2": m2, "s": ratio * m2}, {"m2": m2, "s": 4 * ratio * m2}
        found += [Case(group, HEAVY_LIGHT, n, one, heavy_light) for n in [(1, 1), (3, 1), (2, 2)]]
        found.append(Case(group, EQUAL, (1, 1), two, equal_masses))
        if ratio > 1.1:  # closer to the threshold, mpmath takes minutes
            found.append(Case(group, bundled("triangle_massive"), (1, 1, 1), two, equal_masses))
    return found


def laurent(case, order):
    """The coefficients of exp(L γ ε) × the closed form from ε^−4 on, by Cauchy's formula."""
    circle = [mp.expjpi(mp.mpf(2 * k + 1) / 16) / 1000 for k in range(16)]
    samples = [case.exact(4 - 2 * eps) * mp.exp(case.family.loops * mp.euler * eps) for eps in circle]
    return {
        power: complex(mp.fsum(f * eps**-power for f, eps in zip(samples, circle, strict=True)) / 16)
        for power in range(-4, order + 1)
    }
