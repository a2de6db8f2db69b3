"""Recognising a simple factor in a numerical ratio. What is found here is only a guess, to be verified."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from reduce.family import Coefficient

LARGEST = 256
TOLERANCE = 1e-6


def simple_number(ratio: Any) -> Coefficient | None:
    """A fraction of small integers that is close to the ratio."""
    if not 1 / LARGEST <= abs(ratio) <= LARGEST:
        return None
    fraction = Fraction(float(ratio.real)).limit_denominator(LARGEST)
    is_close = abs(complex(ratio) - float(fraction)) <= TOLERANCE * abs(ratio)
    return Coefficient.of(fraction) if is_close and abs(fraction.numerator) <= LARGEST else None
