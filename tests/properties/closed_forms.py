"""Integrals that Feynman parameters give for any indices, with no use of IBP.

Each is Euclidean: its denominators are m^2 − k^2, and −2(v·k + w) for a heavy quark. A family that writes
k^2 − m^2 differs by (−1)^n for each line.
"""

from mpmath import gamma, gammaprod, hyp3f2, mpf, quad, rgamma


def massless_bubble(d, a, b):
    """At −q^2 = 1."""
    h = d / 2
    return gammaprod([h - a, h - b, a + b - h], [a, b, d - a - b])


def tadpole(d, m2, a, massless=0):
    h = d / 2
    return gammaprod([a + massless - h, h - massless], [a, h]) * m2 ** (h - a - massless)


def bubble(d, s, ma, mb, a, b):
    """Two masses, s at or below the threshold, no negative index. At the threshold d must be large."""
    if not a or not b:
        return tadpole(d, ma if a else mb, a + b)

    def integrand(x):
        return (
            x ** (a - 1) * (1 - x) ** (b - 1) * (x * ma + (1 - x) * mb - x * (1 - x) * s) ** (d / 2 - a - b)
        )

    return gamma(a + b - d / 2) * rgamma(a) * rgamma(b) * quad(integrand, [0, mpf(1) / 2, 1])


def onshell_bubble(d, m2, massive, massless):
    a, b = massive, massless
    return gammaprod([d - a - 2 * b, a + b - d / 2], [a, d - a - b]) * m2 ** (d / 2 - a - b)


def massive_triangle(d, s, m2, a, b, c):
    """Equal masses, two light-like legs that meet at the line b, and |s| < 4 m2."""
    n = a + b + c
    return tadpole(d, m2, n) * hyp3f2(a, c, n - d / 2, mpf(n) / 2, mpf(n + 1) / 2, s / (4 * m2))


def vacuum(d, m2, a, b, massless):
    """Two loops, with two lines of equal mass."""
    h, c = d / 2, massless
    above = [h - c, a + c - h, b + c - h, a + b + c - d]
    return gammaprod(above, [a, b, h, a + b + 2 * c - d]) * m2 ** (d - a - b - c)


def heavy_bubble(d, heavy, massless):
    """At −2w = 1 and v^2 = 1."""
    return gammaprod([heavy + 2 * massless - d, d / 2 - massless], [heavy, massless])


def massless_chain(d, first, *steps):
    """Bubbles inserted one in the next, at −q^2 = 1. A step is (the new line, the line that carries both)."""
    value, inner = 1, first
    for line, carrier in steps:
        value *= massless_bubble(d, inner, line)
        inner += line + carrier - d / 2
    return value


def three_particles(d, a, b):
    """The mean of s_23^(−a) s_13^(−b) over massless phase space at q^2 = 1: a Dirichlet integral."""
    h = d / 2 - 1
    return gammaprod([h - a, h - b, 3 * h], [h, h, 3 * h - a - b])
