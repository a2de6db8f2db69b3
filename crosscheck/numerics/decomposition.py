"""Geometric sector decomposition (Borowka et al., arXiv:1502.06595).

pySecDec finds the facets of the Newton polytope of Π P. The normals that meet at a vertex span a cone; in
each simplicial part of it, x_i = Π_j t_j^(ray_j)_i maps the unit cube onto a sector in which every P is a
monomial times a polynomial with a constant term.
"""

from __future__ import annotations

import os
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from functools import cache, lru_cache

import numpy as np
from pySecDec.polytope import Polytope

from crosscheck.numerics.polynomials import Array, TooLargeError
from reduce.family import UndecidedError

MAX_DIMENSION = 12
MAX_SECTORS = 100_000


def decompose(
    supports: Sequence[Array], is_singular: Callable[[Array], Array] | None = None
) -> tuple[Array, Array]:
    """The rays, and for each sector the numbers of its rays, for polynomials with these monomials.

    `is_singular` marks those of some rays along which the integral diverges. Where a cone has to be divided,
    such rays are kept apart, since sectors that hold several of them are huge and cancel each other.
    """
    dimension = supports[0].shape[1]
    if dimension > MAX_DIMENSION:
        raise UndecidedError(f"{dimension} integrations are left, past the limit of {MAX_DIMENSION}")
    if dimension == 1:
        return np.array([[1], [-1]]), np.array([[0], [1]])
    points = supports[0]
    for powers in supports[1:]:
        sums, ways = np.unique((points[:, None] + powers).reshape(-1, dimension), axis=0, return_counts=True)
        points = sums[ways == 1]  # a point that is a sum in two ways is no vertex
    key = (points - points.min(axis=0)).tobytes()
    rays, touching = _facets(key, dimension)
    singular = is_singular(rays) if is_singular else np.zeros(len(rays))
    order = np.lexsort([-touching.sum(axis=0), singular])  # common rays first gives the fewest sectors
    cones = sorted(sum(1 << int(j) for j in np.flatnonzero(row)) for row in touching[:, order])
    return rays[order], _triangulation(tuple(cones), dimension)


@lru_cache(maxsize=1024)
def _facets(points: bytes, dimension: int) -> tuple[Array, Array]:
    """The normals of the facets of the points' convex hull, and for each vertex the facets that hold it."""
    polytope = Polytope(vertices=np.frombuffer(points, dtype=np.int64).reshape(-1, dimension))
    try:
        with tempfile.TemporaryDirectory(prefix="ibpcheck-") as folder:
            polytope.complete_representation(workdir=os.path.join(folder, "normaliz"))
    except (OSError, subprocess.CalledProcessError) as error:
        raise UndecidedError(f"pySecDec's normaliz did not run: {error}") from None
    facets = np.array(sorted(polytope.facets.tolist(), key=lambda f: (sum(map(abs, f[:-1])), f)))
    return facets[:, :-1], polytope.vertices @ facets[:, :-1].T + facets[:, -1] == 0


@lru_cache(maxsize=1024)
def _triangulation(cones: tuple[int, ...], dimension: int) -> Array:
    """Simplicial cones that tile a complete fan, whose cones are given as bit sets of rays.

    A face is the union of the joins of its first ray with those of its facets that lack this ray.
    """

    @cache
    def simplices(face: int, size: int) -> list[tuple[int, ...]]:
        rays = tuple(j for j in range(face.bit_length()) if face >> j & 1)
        if len(rays) == size:
            return [rays]
        smaller = {part for cone in cones if (part := face & cone) != face and part.bit_count() >= size - 1}
        facets = sorted(f for f in smaller if not any(f != g and f & g == f for g in smaller))
        return [(rays[0], *rest) for f in facets if not f >> rays[0] & 1 for rest in simplices(f, size - 1)]

    found: list[tuple[int, ...]] = []
    for cone in cones:
        found += simplices(cone, dimension)
        if len(found) > MAX_SECTORS:
            raise TooLargeError(f"it has more than {MAX_SECTORS} sectors")
    return np.array(found)
