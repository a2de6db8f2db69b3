"""Random Feynman graphs with two and three loops, as families with their invariants fixed.

A graph starts as a vacuum graph with three lines at each vertex, and gets legs on its lines or vertices. Then
lines are dropped, which contracts them, and masses, the legs' virtualities and the dots are drawn.
"""

from itertools import combinations
from random import Random
from typing import NamedTuple

import sympy

from crosscheck.laporta.sectors import ZeroSectors
from reduce import build_family

VACUUM_GRAPHS = {
    2: [[(0, 1), (0, 1), (0, 1)]],
    3: [[(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)], [(0, 1), (0, 1), (2, 3), (2, 3), (0, 2), (1, 3)]],
}
LEGS = {2: (2, 3, 3, 3, 4, 4, 4, 4, 5), 3: (2, 2, 3, 3, 4)}
MOST_LINES = {2: 8, 3: 8}
MASSES = (0, 0, 0, 2, 2, 7)
"""Squared masses to draw from."""


class Topology(NamedTuple):
    entries: dict
    """Those of a family file."""
    target: tuple[int, ...]

    @property
    def family(self):
        return build_family(**self.entries)


def draw_topology(seed, loops):
    """A graph that has a scale, and at least two lines more than loops."""
    random = Random(f"topology {loops} {seed}")
    while True:
        topology = _draw(random, loops)
        family = topology.family
        if family.lines >= loops + 2 and family.top_sector not in ZeroSectors(family, Random(0)):
            return topology


def _draw(random, loops):
    edges, ends = list(random.choice(VACUUM_GRAPHS[loops])), []
    for _ in range(random.choice(LEGS[loops])):
        vertices = 1 + max(map(max, edges))
        if random.random() < 0.1:
            ends.append(random.randrange(vertices))
        else:
            a, b = edges.pop(random.randrange(len(edges)))
            edges += [(a, vertices), (vertices, b)]
            ends.append(vertices)
    loop_momenta, external = [f"k{i + 1}" for i in range(loops)], [f"p{i + 1}" for i in range(len(ends) - 1)]
    random.shuffle(edges)
    momenta = _routing(edges, ends, loop_momenta, external)
    # Lines with one momentum are one propagator. A line is dropped only while all loops stay tied.
    distinct = list({frozenset((q, -q)): q for q in momenta}.values())
    kept = min(len(distinct) - random.choice((0, 0, 0, 1, 1, 2)), MOST_LINES[loops])
    for q in random.sample(distinct, len(distinct)):
        others = [other for other in distinct if other != q]
        if len(others) >= kept and sympy.Matrix(others).jacobian(loop_momenta).rank() == loops:
            distinct = others
    masses = random.choice([(0,), (0, 2), (2,), MASSES] if loops == 2 else [(0,), (0,), (0, 0, 0, 2), (0, 2)])
    propagators = [f"({q})^2 - {random.choice(masses)}".removesuffix(" - 0") for q in distinct]
    target = [1] * len(propagators)
    for _ in range(random.choice((1, 1, 2)) if loops == 2 else 1):
        target[random.randrange(len(target))] += 1
    entries = {
        "name": "graph",
        "loop_momenta": loop_momenta,
        "external_momenta": external,
        "propagators": propagators,
        "scalar_products": _kinematics(random, external, max(masses)),
    }
    return Topology(entries, tuple(target))


def _routing(edges, ends, loop_momenta, external):
    """The momentum of each line, from momentum conservation at each vertex."""
    unknown = sympy.symbols(f"line:{len(edges)}")
    incoming = [*sympy.symbols(external), -sum(sympy.symbols(external))]
    conservation = [
        sum(q * ((b == v) - (a == v)) for q, (a, b) in zip(unknown, edges, strict=True))
        + sum(p for p, end in zip(incoming, ends, strict=True) if end == v)
        for v in range(1 + max(map(max, edges)))
    ]
    (solution,) = sympy.linsolve(conservation, unknown)
    free = [q for q in unknown if q in solution.free_symbols]
    return [q.subs(dict(zip(free, sympy.symbols(loop_momenta), strict=True))) for q in solution]


def _kinematics(random, external, mass):
    """Legs are light-like, on the mass shell or off it. The Gram determinant does not vanish."""
    while True:
        generic = iter(random.sample([-3, -5, -11, -13, -17, -19, -23, -29, -31, -37, -41, -43], 12))
        legs = external if len(external) == 1 else [*external, f"({'+'.join(external)})"]
        squares = {p: random.choice((0, 0, 0, mass, next(generic))) for p in legs}
        pairs = [f"({a}+{b})" for a, b in combinations(external, 2)][:-1]
        squares |= {pair: next(generic) for pair in pairs}
        products = {f"{p}^2": str(value) for p, value in squares.items()}
        gram = build_family("legs", ["k"], external, ["k^2"], products).gram
        if sympy.Matrix([[entry.as_number() for entry in row] for row in gram]).det():
            return products
