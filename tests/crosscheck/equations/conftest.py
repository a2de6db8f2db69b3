"""Textbook systems in dlog form. Their matrices are not from our own derivation.

The box and the double box are in J. M. Henn's canonical bases, with denominators −k² and x = t/s. The signs
of the elements follow from their leading orders in eps, at which the residue at x = −1 must vanish. The usual
factors (−s)^eps are left out, which adds −L Log[s] on the diagonal for L loops.
"""

from dataclasses import dataclass, replace
from fractions import Fraction

import pytest

from crosscheck import check_equations
from reduce import Family, build_family

KINEMATICS = {"p1^2": "0", "p2^2": "0", "p3^2": "0", "(p1+p2)^2": "s", "(p2+p3)^2": "t", "(p1+p3)^2": "-s-t"}
LEGS = ("", "+p1", "+p1+p2", "+p1+p2+p3")


@dataclass(frozen=True)
class Textbook:
    family: Family
    basis: list[str]
    entries: list[list[dict[str, Fraction]]]
    """Each entry as the coefficients of its letters."""

    def with_entry(self, row, column, entry):
        entries = [list(each) for each in self.entries]
        entries[row][column] = entry
        return replace(self, entries=entries)

    def with_element(self, position, text):
        return replace(self, basis=[text if i == position else f for i, f in enumerate(self.basis)])

    @property
    def matrix(self):
        def text(entry):
            return " + ".join(f"({c})*Log[{letter}]" for letter, c in entry.items() if c) or "0"

        return "{" + ",\n ".join("{" + ", ".join(map(text, row)) + "}" for row in self.entries) + "}"


def in_x(loops, at_zero, at_minus_one):
    """a Log[x] + b Log[1 + x] − L Log[s], from rows of numbers in text."""
    a, b = ([list(map(Fraction, row.split())) for row in m.split(";")] for m in (at_zero, at_minus_one))
    entries = [
        [
            {"s": -x - y - loops * (i == j), "t": x, "s+t": y}
            for j, (x, y) in enumerate(zip(*rows, strict=True))
        ]
        for i, rows in enumerate(zip(a, b, strict=True))
    ]
    return [[{letter: c for letter, c in entry.items() if c} for entry in row] for row in entries]


def _box():
    family = build_family("box", ["k"], ["p1", "p2", "p3"], [f"-(k{p})^2" for p in LEGS], KINEMATICS)
    basis = ["-eps*t*F[0,1,0,2]", "-eps*s*F[1,0,2,0]", "eps^2*s*t*F[1,1,1,1]"]  # (−1, −1, 4) + O(eps)
    return Textbook(family, basis, in_x(1, "-1 0 0; 0 0 0; -2 0 -1", "0 0 0; 0 0 0; 2 2 1"))


def _double_box():
    lines = [*(f"-({k}{p})^2" for k in ("k1", "k2") for p in LEGS), "-(k1-k2)^2"]
    order = [0, 1, 2, 4, 6, 7, 8, 3, 5]  # the two numerators last
    propagators = [lines[a] for a in order]
    family = build_family(
        "double_box",
        ["k1", "k2"],
        ["p1", "p2", "p3"],
        propagators[:7],
        KINEMATICS,
        numerators=propagators[7:],
    )
    elements = [
        ("-eps^2*t", (0, 2, 0, 0, 0, 0, 0, 1, 2)),
        ("-eps^2*s", (0, 0, 2, 0, 1, 0, 0, 0, 2)),
        ("-eps^3*s", (0, 1, 0, 0, 1, 0, 1, 0, 2)),
        ("-eps^2*s^2", (2, 0, 1, 0, 2, 0, 1, 0, 0)),
        ("-eps^3*s*t", (1, 1, 1, 0, 0, 0, 0, 1, 2)),
        ("-eps^4*(s+t)", (0, 1, 1, 0, 1, 0, 0, 1, 1)),
        ("-eps^4*s^2*t", (1, 1, 1, 0, 1, 0, 1, 1, 1)),
        ("-eps^4*s^2", (1, 1, 1, 0, 1, -1, 1, 1, 1)),
    ]
    basis = [f"{factor}*F[{','.join(str(n[a]) for a in order)}]" for factor, n in elements]
    zeros = "0 0 0 0 0 0 0 0;"
    at_zero = (
        f"-2 0 0 0 0 0 0 0; {zeros * 3} 3/2 0 0 0 -2 0 0 0; -1/2 1/2 0 0 0 -2 0 0;"
        "-3 -3 0 0 4 12 -2 0; 9/2 3 -3 -1 -4 -18 1 1"
    )
    at_minus_one = (
        f"{zeros * 4} -3/2 0 3 0 1 0 0 0; 0 0 0 0 0 2 0 0; 3 6 6 2 -4 -12 2 2; -9/2 -3 3 -1 4 18 -1 -1"
    )
    return Textbook(family, basis, in_x(2, at_zero, at_minus_one))


def _bubble():
    """With r² = s (s − 4 m2): f1 = Γ(1 + eps) m2^(−eps), and f2 = eps Log[(r − s)/(r + s)] + O(eps²)."""
    family = build_family("bubble", ["k"], ["p"], ["m2-k^2", "m2-(k+p)^2"], {"p^2": "s"})
    root = "Sqrt[s*(s-4*m2)]"
    one = Fraction(1)
    entries = [[{"m2": -one}, {}], [{f"({root}-s)/({root}+s)": one}, {"s-4*m2": -one}]]
    return Textbook(family, ["eps*F[2,0]", f"eps*{root}*F[2,1]"], entries)


@pytest.fixture(scope="session")
def textbook():
    return {"box": _box(), "double_box": _double_box(), "bubble": _bubble()}


@pytest.fixture
def check(tmp_path):
    """A function that checks a basis and its equations, given as texts or as a `Textbook`, by the engines."""

    def run(system, equations=None, basis=None, **settings):
        (tmp_path / "basis.m").write_text(basis or "{" + ",\n ".join(system.basis) + "}")
        (tmp_path / "system.m").write_text(equations or system.matrix)
        settings = {"numerics": False, "certificate": False, **settings}
        return check_equations(system.family, tmp_path / "system.m", basis=tmp_path / "basis.m", **settings)

    return run
