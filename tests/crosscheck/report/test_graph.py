from collections import Counter
from itertools import combinations

import pytest
from flint import fmpq_mat

from crosscheck.report.graph import graph_of
from crosscheck.report.layout import clearance, layout_of
from reduce import build_family
from reduce.family import lines_of, sector_of


def degrees(graph):
    return sorted(Counter(end for line in graph.lines for end in (line.tail, line.head)).values())


@pytest.mark.parametrize(
    ("name", "indices", "expected", "legs", "static_legs"),
    [
        ("bubble", (1, 1), [2, 2], 2, 0),
        ("kite", (1, 1, 1, 1, 1), [2, 2, 3, 3], 2, 0),
        ("kite", (1, 1, 1, 1, 0), [2, 2, 4], 2, 0),
        ("kite", (0, 1, 1, 0, 1), [3, 3], 2, 0),
        ("static1", (1, 1, 1), [2, 2, 2], 1, 2),
        ("static_a", (1, 1, 1, 1, 0, 1, 1), [2, 2, 2, 2, 4], 0, 4),
        ("static_a", (1, 0, 0, 1, 1, 1, 1), [2, 2, 3, 3], 1, 2),
        ("double_box", (1,) * 7, [2, 2, 2, 2, 3, 3], 4, 0),
        ("nonplanar_3loop", (1,) * 8, [2, 2, 3, 3, 3, 3], 2, 0),
        ("vacuum_3loop", (1,) * 6, [3, 3, 3, 3], 0, 0),
        ("sunrise", (1, 1, 0), [4], 0, 0),
    ],
)
def test_known_diagrams(bundled, name, indices, expected, legs, static_legs):
    graph = graph_of(bundled(name), sector_of(indices))
    assert degrees(graph) == expected
    assert Counter(leg.momentum is None for leg in graph.legs) == Counter({False: legs, True: static_legs})


def test_the_legs_of_the_double_box_are_its_four_momenta(bundled):
    graph = graph_of(bundled("double_box"), 0b1111111)
    momenta = sorted(tuple(map(abs, leg.momentum)) for leg in graph.legs)
    assert momenta == [(0, 0, 1), (0, 1, 0), (1, 0, 0), (1, 1, 1)]


def is_tree(lines, vertices):
    parts = [{vertex} for vertex in vertices]
    for line in lines:
        joined = [part for part in parts if part & {line.tail, line.head}]
        parts = [part for part in parts if part not in joined] + [set().union(*joined)]
    return len(parts) == 1 and len(lines) == len(vertices) - 1


def is_monomial_of_u(family, chosen):
    """Whether U = det Σ x_a (the loop part of D_a) is not zero when only the chosen x are."""
    matrix = fmpq_mat(family.loops, family.loops)
    for a in chosen:
        for (i, j), c in family.propagators[a].products.items():
            if j < family.loops:
                matrix[i, j] += int(c.as_number())
                matrix[j, i] += int(c.as_number())
    return matrix.det() != 0


@pytest.mark.parametrize("name", ["kite", "double_box", "crossed_vertex", "nonplanar_3loop", "vacuum_3loop"])
def test_the_spanning_trees_of_every_sector_give_its_first_symanzik_polynomial(bundled, name):
    family = bundled(name)
    for sector in range(1, 1 << family.lines):
        choices = list(combinations(lines_of(sector), family.loops))
        monomials = [chosen for chosen in choices if is_monomial_of_u(family, chosen)]
        graph = graph_of(family, sector)
        assert (graph is not None) == bool(monomials)
        if graph:
            vertices = {end for line in graph.lines for end in (line.tail, line.head)}
            rests = {c: [line for line in graph.lines if line.position not in c] for c in choices}
            assert [c for c in choices if is_tree(rests[c], vertices)] == monomials


def test_a_mass_is_found_however_the_propagator_is_written():
    propagators = ["-2*k^2", "k^2 + 2*k*p", "(k-p)^2", "m2 - (k+2*p)^2", "k*p"]
    family = build_family("f", ["k"], ["p"], propagators, {"p^2": "m2"})
    lines = graph_of(family, 0b11111).lines
    assert [line.massive for line in lines] == [False, True, False, True, False]
    assert [line.static for line in lines] == [False, False, False, False, True]


@pytest.mark.parametrize(
    ("last", "runs_on"), [("v*l", True), ("-v*l - i0", True), ("-v*l", False), ("v*l - i0", False)]
)
def test_the_i0_gives_a_static_line_its_direction(last, runs_on):
    family = build_family("f", ["k", "l"], ["v"], ["(k-l)^2 - 1", "v*k", last], {"v^2": "1"})
    _, one, other = graph_of(family, 0b111).lines
    assert (one.head == other.tail) == runs_on


@pytest.mark.parametrize(
    "propagators",
    [
        ["k^2", "l^2", "(k+l)^2", "(k-l)^2"],
        ["k^2", "l^2", "k*l - 1"],
        ["k^2", "l^2", "k^2 + l^2 - 1"],
        ["k^2", "l^2", "(k+x*l)^2"],
    ],
)
def test_propagators_of_no_graph(propagators):
    family = build_family("f", ["k", "l"], [], propagators)
    assert graph_of(family, (1 << len(propagators)) - 1) is None


@pytest.mark.parametrize("name", ["static_a", "static_b", "double_box", "banana_3loop", "hqet_2loop"])
def test_lines_are_drawn_between_their_vertices_and_hide_no_other(bundled, name):
    family = bundled(name)
    graphs = [graph for sector in range(1, 1 << family.lines) if (graph := graph_of(family, sector))]
    assert graphs
    for graph in graphs:
        layout = layout_of(graph)
        for line in graph.lines:
            curve = layout.curves[line.position]
            assert curve[0] == pytest.approx(layout.vertices[line.tail], abs=1e-9)
            assert curve[-1] == pytest.approx(layout.vertices[line.head], abs=1e-9)
            others = [c for position, c in layout.curves.items() if position != line.position]
            assert max(clearance(z, others) for z in curve) > 0.12
            for vertex, z in layout.vertices.items():
                assert vertex in (line.tail, line.head) or clearance(z, [curve]) > 0.1
