import os
from fractions import Fraction
from math import prod

import numpy as np
import pytest

from crosscheck.numerics.decomposition import decompose
from crosscheck.numerics.parametric import Kinematics
from crosscheck.numerics.polynomials import support
from reduce.family import UndecidedError


def test_the_sectors_of_a_cube_add_up_to_its_known_integral():
    """∫ Π dx/x x^a/max(1, x) = Π 1/(a (1 − a)), and each sector gives its Jacobian over its exponents."""
    corners = np.array([[i >> k & 1 for k in range(3)] for i in range(8)])
    a = np.array([0.2, 0.3, 0.6])
    rays, cones = decompose([corners])
    powers = rays @ a - (corners @ rays.T).min(axis=0)
    total = sum(abs(np.linalg.det(rays[cone])) / prod(powers[cone]) for cone in cones)
    assert total == pytest.approx(prod(1 / (a * (1 - a))))


@pytest.mark.parametrize("name", ["kite", "double_box", "higgs_2loop"])
def test_every_direction_lies_in_one_sector_where_one_term_of_each_polynomial_leads(bundled, name):
    family = bundled(name)
    kinematics = Kinematics(family, {symbol: Fraction(-3) for symbol in family.invariants})
    supports = [support(p)[:, 1:] for p in kinematics.symanzik(tuple(range(family.lines)))]
    rays, cones = decompose(supports)
    directions = np.random.default_rng(0).normal(size=(300, rays.shape[1]))
    assert ((directions @ np.linalg.inv(rays[cones]) > 0).all(axis=2).sum(axis=0) == 1).all()
    for powers in supports:
        mapped = powers @ rays.T
        assert (mapped == mapped.min(axis=0))[:, cones].all(axis=2).any(axis=0).all()


def test_nothing_is_written_into_the_current_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "normaliz_tmp").mkdir()
    assert len(decompose([np.array([[0, 0], [5, 0], [0, 7]])])[1]) == 3
    assert os.listdir() == ["normaliz_tmp"]


def test_too_many_integrations_are_refused():
    with pytest.raises(UndecidedError, match="13 integrations are left"):
        decompose([np.eye(14, 13, dtype=int)])
