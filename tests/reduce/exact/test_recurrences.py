from itertools import product
from math import comb

import pytest

from reduce.exact import _kernel
from reduce.exact.recurrences import UnreducedError, irreducible_sites, order_of, solve

PRIME = 2**50 - 27


def beta_lattice(tape):
    """F(n) = ∫ dx dy x^(−n1) y^(−n2) (1 − x − y)^w with w = 1000, by the fields P ∂_x and P ∂_y."""
    templates = []
    for j in (0, 1):
        up = [int(i == j) for i in (0, 1)]
        other = [1 if i == j else -1 for i in (0, 1)]
        templates.append([(up, 1, 0, -1, j), ([0, 0], 1, -1001, 1, j), (other, 1, 0, 1, j)])
    return _kernel.Lattice(tape, 2, templates)


@pytest.mark.parametrize("record", [False, True])
def test_residues_of_a_power_are_multinomial_coefficients(record):
    tape = _kernel.Tape(PRIME, record)
    lattice, wanted = beta_lattice(tape), [(1, 1), (4, 1), (3, 7), (20, 25)]
    lattice.restrict_to([0b11])
    for site in wanted:
        lattice.want(site)
    sites, rows = solve(lattice, lambda _: [(1, 1)])
    assert sites == [(1, 1)]
    for (a, b), ((_, handle),) in zip(wanted, rows, strict=True):
        assert tape.value(handle) == (-1) ** (a + b) * comb(1000, a - 1) * comb(1001 - a, b - 1) % PRIME


def test_what_cannot_be_reduced_is_an_error():
    lattice = beta_lattice(_kernel.Tape(PRIME, False))
    lattice.want((2, 2))
    with pytest.raises(UnreducedError):
        solve(lattice, lambda _: [])


def test_without_recurrences_the_masters_do_not_end():
    assert irreducible_sites(_kernel.Lattice(_kernel.Tape(PRIME, False), 2, []), 0, 0, 3, [(0, 1)]) is None


def test_the_sort_key_is_the_order_of_the_kernel():
    lattice = _kernel.Lattice(_kernel.Tape(PRIME, False), 4, [])
    lattice.open(0b0101, False, list(product(range(3), repeat=2)))
    sites = lattice.leftover()
    assert len(sites) == 36
    assert sites == sorted(sites, key=order_of)


def test_indices_beyond_the_keys_are_refused():
    lattice = _kernel.Lattice(_kernel.Tape(PRIME, False), 22, [])
    with pytest.raises(_kernel.TooLargeError, match="below 16"):
        lattice.want([9, 9] + [0] * 20)
