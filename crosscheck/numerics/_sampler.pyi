"""The compiled loop that sums one sector's integrand over shifted lattices. Its source is in kernel/."""

from collections.abc import Sequence
from typing import Any

import numpy as np

_Array = np.ndarray[Any, Any]

MAX_SUBTRACTIONS: int

def instruction_sets() -> list[str]:
    """Those for which the loop is compiled and which this processor has, the fastest first."""

class Sampler:
    """The integrand Π t^(a−1) N Π P^c at one d.

    `monomials` and `coefficients` give the P, which have `exponents`, and then the blocks. The numerator N is
    the polynomial in the blocks that the two `outer` arguments give. Each array of coefficients has one row,
    or two on a rotated contour: the real and the imaginary parts. `a` and `subtractions` have an entry for
    each ray. If `strength` is not zero, the contour is deformed around the zeros of the first P, whose
    monomials are `unit_powers` in the coordinates of `contour.Deformation`. `smooth` chooses Korobov's map.
    """

    def __init__(
        self,
        monomials: Sequence[_Array],
        coefficients: Sequence[_Array],
        exponents: _Array,
        outer_monomials: _Array,
        outer_coefficients: _Array,
        rays: _Array,
        a: _Array,
        subtractions: _Array,
        unit_powers: _Array,
        strength: float,
        smooth: bool,
        instruction_set: str = "",
    ) -> None: ...
    def sample(
        self,
        cone: _Array,
        densities: _Array,
        cutoffs: _Array,
        angles: _Array,
        size: int,
        generators: _Array,
        seed: int,
        results: _Array,
    ) -> None:
        """Fill one row of `results` for each random shift of the lattice, in the sector with these rays.

        A row has the means of the `Sums` of kernel/plan.hpp: real, imaginary, size, faults, magnitude, and
        one logarithm for each axis. The odd rows use half the `cutoffs`.
        """
