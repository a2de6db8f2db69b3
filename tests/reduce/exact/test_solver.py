import signal
from collections import Counter
from itertools import product
from math import comb
from random import Random

import pytest

from reduce.exact import _kernel
from reduce.exact.blackbox import run_here
from reduce.exact.recurrences import UnreducedError, irreducible_integrals, order_of
from reduce.exact.solver import Solver, solve

PRIME = 2**50 - 27


def beta_lattice(tape):
    """F(n) = ∫ dx dy x^(−n1) y^(−n2) (1 − x − y)^w with w = 1000, by the fields P ∂_x and P ∂_y."""
    templates = []
    for j in (0, 1):
        up = [int(i == j) for i in (0, 1)]
        other = [1 if i == j else -1 for i in (0, 1)]
        templates.append([(up, 1, 0, -1, j), ([0, 0], 1, -1001, 1, j), (other, 1, 0, 1, j)])
    return _kernel.Lattice(tape, 2, templates)


def multinomial(a, b):
    return (-1) ** (a + b) * comb(1000, a - 1) * comb(1001 - a, b - 1) % PRIME


def residue_solver(lists_seeds=True):
    return Solver(2, lambda sector: sector != 0b11, run_here, lists_seeds=lists_seeds)


@pytest.mark.parametrize("lists_seeds", [False, True])
@pytest.mark.parametrize("record", [False, True])
def test_residues_of_a_power_are_multinomial_coefficients(record, lists_seeds):
    tape = _kernel.Tape(PRIME, record)
    lattice, wanted = beta_lattice(tape), [(1, 1), (4, 1), (3, 7), (20, 25)]
    for indices in wanted:
        lattice.want(indices)
    masters, rows = solve(lattice, residue_solver(lists_seeds).plans(lattice, Random(0)))
    assert masters == [(1, 1)]
    assert [tape.value(handle) for ((_, handle),) in rows] == [multinomial(*n) for n in wanted]


@pytest.mark.parametrize("lists_seeds", [False, True])
def test_the_multipliers_add_the_equations_up_to_the_weighted_sum(lists_seeds):
    lattice, weights, solver = (
        beta_lattice(_kernel.Tape(PRIME, False)),
        {(4, 1): 5, (3, 7): 11},
        residue_solver(lists_seeds),
    )
    for indices in weights:
        lattice.want(indices)
    used, remainder = solver.multipliers(lattice, [*weights.values()], solver.plans(lattice, Random(0)))
    assert remainder == {(1, 1): sum(weight * multinomial(*n) for n, weight in weights.items()) % PRIME}
    total = Counter(remainder)
    for j, n, value in used:
        up = tuple(k + (i == j) for i, k in enumerate(n))
        total[up] -= value * n[j]
        total[n] += value * (n[j] - 1001)
        total[tuple(k - (i != j) for i, k in enumerate(up))] += value * n[j]
    assert {n: value % PRIME for n, value in total.items() if min(n) > 0 and value % PRIME} == weights


def test_what_cannot_be_reduced_is_an_error_that_names_it():
    lattice = beta_lattice(_kernel.Tape(PRIME, False))
    lattice.want((2, 2))
    with pytest.raises(UnreducedError, match=r"\(1, 1\)"):
        Solver(2, lambda sector: False, run_here, masters={0b11: []}).plans(lattice, Random(0))


def test_without_recurrences_the_masters_do_not_end():
    assert irreducible_integrals(_kernel.Recurrences(PRIME, 2, b""), 0, 0, 3, [(0, 1)]) is None


def test_the_sort_key_is_the_order_of_the_kernel():
    search = _kernel.Search(_kernel.Recurrences(PRIME, 4, b""), 0b0101, False, False)
    search.want_levels(list(product(range(3), repeat=2)))
    found = [indices for indices, _ in search.leftover()]
    assert len(found) == 36
    assert found == sorted(found, key=order_of)


def test_indices_beyond_the_keys_are_refused():
    lattice = _kernel.Lattice(_kernel.Tape(PRIME, False), 22, [])
    with pytest.raises(_kernel.TooLargeError, match="below 16"):
        lattice.want([9, 9] + [0] * 20)


def test_a_long_search_can_be_interrupted():
    def stop(number, frame):
        raise KeyboardInterrupt

    lattice = _kernel.Lattice(_kernel.Tape(PRIME, False), 8, [[([0] * 8, 1, 1, 0, 0)]])
    search = _kernel.Search(_kernel.Recurrences(PRIME, 8, lattice.slopes()), 255, False, False)
    previous = signal.signal(signal.SIGVTALRM, stop)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.02)
        with pytest.raises(KeyboardInterrupt):
            search.seed_leading([(dots, 0) for dots in range(26)])
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
