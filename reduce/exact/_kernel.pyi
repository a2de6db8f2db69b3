"""The C++ kernel. Primes lie below 2^50. A handle names a value on a tape: 0 is zero and 1 is one.

A sparse row is a list of (column, handle). Samples are rows of 64-bit residues, one row after another.
"""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from reduce.exact._solver import *  # noqa: F403

_Row: TypeAlias = list[tuple[int, int]]

LANES: int

class SingularError(ZeroDivisionError): ...
class TooLargeError(OverflowError): ...

def instruction_sets() -> list[str]:
    """Those of portable, avx2 and avx512 that this processor has."""

def replay(
    program: bytes,
    prime: int,
    points: Sequence[Sequence[int]],
    sources: Sequence[tuple[bytes, int]],
    count: int,
    lanes: str,
) -> bytes:
    """`count` samples at each point of slow inputs. A source is its samples and their number per point."""

class Polynomial:
    def __len__(self) -> int: ...

class Tape:
    """Computes at one point, and records the operations if asked to."""

    prime: int
    recording: bool
    def __init__(self, prime: int, recording: bool) -> None: ...
    def value(self, handle: int) -> int: ...
    def constant(self, value: int) -> int: ...
    def slow_input(self, position: int, value: int) -> int: ...
    def fast_input(self, source: int, column: int, shift: int, value: int) -> int: ...
    def inverse(self, handle: int) -> int: ...
    def multiply(self, a: int, b: int) -> int: ...
    def dot(self, products: Sequence[tuple[int, int]]) -> int: ...
    def evaluate(self, text: str, values: Mapping[str, int]) -> int:
        """The value of a polynomial over the integers, as FLINT prints it."""
    def polynomials(
        self, text: str, variables: Sequence[str], values: Mapping[str, int], split: str
    ) -> list[Polynomial]:
        """The same with `variables` left free, as its coefficients in the name `split`."""
    def multiply_rows(self, left: Sequence[_Row], right: Sequence[_Row]) -> list[_Row]: ...
    def eliminate(self, equations: Sequence[_Row]) -> list[tuple[int, _Row]]:
        """Solves for the highest columns; each pivot comes with its value in the free ones."""
    def compile(self, outputs: Sequence[int]) -> bytes:
        """The program of those operations that the outputs need."""

class Fractions:
    """Rational functions of one variable. Coefficients run from the power 0 on."""

    @staticmethod
    def fit(prime: int, nodes: Sequence[int], samples: bytes, columns: Sequence[int]) -> Fractions | None: ...
    def numerator(self, function: int) -> list[int]: ...
    def denominator(self, function: int) -> list[int]: ...
    def degrees(self) -> list[tuple[int, int]]: ...
    def strip(self, factor: Sequence[int]) -> list[int]: ...

class Grid:
    """Polynomials in several variables; reduce/exact/kernel/interpolation.hpp describes the grid."""

    def __init__(
        self,
        prime: int,
        nodes: Sequence[Sequence[int]],
        grid: Sequence[Sequence[int]],
        factors: Sequence[Sequence[int]],
    ) -> None: ...
    def fit(
        self, samples: bytes, column: int, degrees: tuple[int, int], powers: Sequence[int]
    ) -> list[int]: ...
