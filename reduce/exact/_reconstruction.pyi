"""The part of `_kernel` that reconstructs. The headers in kernel/ explain the methods and the layouts.

A column is one function's samples from `Replay.columns`. Monomials in n invariants are n + 1 numbers of 16
bits each: the total degree, then the exponents. A packed polynomial has whole, coprime coefficients.

A method that takes a list with an entry for each function works without Python's lock.
"""

from collections.abc import Sequence

class Fractions:
    """Rational functions of one variable. Coefficients run from the power 0 on; denominators are monic."""

    pending: list[int]
    """The functions that are not determined yet."""
    def __init__(self, prime: int, size: int) -> None: ...
    def add(self, nodes: Sequence[int], columns: Sequence[bytes]) -> None:
        """Takes each pending function's values at further nodes."""
    def fit(self, impatient: bool) -> None:
        """Finds the functions that have a sample to spare; if `impatient`, only until one has not."""
    def numerator(self, function: int) -> list[int]: ...
    def denominator(self, function: int) -> list[int]: ...
    def degrees(self) -> list[tuple[int, int]]: ...
    def simplest_by_denominator(self) -> list[int]:
        """For each denominator but 1, the function with the lowest numerator. Low denominators come first."""
    def strip(self, factor: Sequence[int]) -> list[int]:
        """Divides each function by the power of a monic factor that it holds, and returns the powers."""

def solve_geometric(prime: int, nodes: Sequence[int], values: Sequence[Sequence[int]]) -> list[list[int]]:
    """For each list of values the c with Σ c[m] nodes[m]^(j+1) = values[j]."""

class Subsets:
    """Subsets of the invariants, in each of which a polynomial's terms have certain total degrees."""

    def __init__(self, members: Sequence[Sequence[int]]) -> None: ...
    def degrees(self, prime: int, ratio: int, columns: Sequence[bytes]) -> list[bytes]:
        """For each degree and subset whether it occurs. Sample (j, s) has subset s scaled by ratio^(j+1)."""
    def extend(
        self, monomials: Sequence[bytes], invariants: int, variable: int, degrees: Sequence[bytes]
    ) -> list[bytes]:
        """Monomials in the invariants before `variable`, times each power of it that the degrees allow."""

class Interpolation:
    """From samples whose invariants are the powers 1, 2, … of `ratios`, with d = first, first + step, …."""

    def __init__(self, prime: int, ratios: Sequence[int], first: int, step: int) -> None: ...
    def sift(self, monomials: Sequence[bytes], columns: Sequence[bytes]) -> tuple[list[bytes], list[bytes]]:
        """Of these monomials those that occur, and their coefficients, from one sample for each."""
    def coefficients(
        self,
        monomials: Sequence[bytes],
        columns: Sequence[bytes],
        known: Sequence[bytes],
        centres: Sequence[int],
    ) -> list[bytes]:
        """The image in powers of d − centre. `known` is empty, or from `sift` at d = first − step."""

class Lifting:
    """From images modulo the primes to a polynomial that has the expected value at the test point."""

    def __init__(self, primes: Sequence[int], test_prime: int, test_point: Sequence[int]) -> None: ...
    def lift(
        self,
        monomials: Sequence[bytes],
        images: Sequence[Sequence[bytes]],
        centres: Sequence[int],
        expected: Sequence[int],
    ) -> list[tuple[bytes, bytes, bytes] | None]:
        """The content's numerator and denominator, signed and little-endian, and the packed polynomial."""

class Printer:
    """`names` are d, the invariants and the scales. `order` lists all but d as they are printed."""

    def __init__(
        self, names: Sequence[str], order: Sequence[int], units: Sequence[Sequence[int]]
    ) -> None: ...
    def print(
        self,
        factors: Sequence[tuple[str, bool, Sequence[int]]],
        coefficients: Sequence[tuple[str, str, Sequence[int], Sequence[int]]],
        packed: Sequence[bytes],
    ) -> list[tuple[str, str]]:
        """Each coefficient's text; and its polynomial's, unless that is 1 or is proved irreducible.

        A factor is its text, whether that has the other sign, and its dimension in each scale. A coefficient
        is a packed polynomial times (numerator, denominator, powers of the factors, dimension in each scale).
        """
