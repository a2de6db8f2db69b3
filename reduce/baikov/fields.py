"""Recurrences on a cut S, from polynomial vector fields in the uncut variables y.

They relate integrals with one exponent w of P_S, which is P with the cut variables set to zero.
A field with Σ_j a_j ∂_j P_S = b P_S gives, for every n,

    ∫ dy y^(−n) P_S^w [Σ_j (∂_j a_j − n_j a_j / y_j) + w b] = 0.

The fields do not depend on d. They come from an ansatz of rising degree, without multiples of lower ones.
"""

from __future__ import annotations

from reduce.baikov.polynomial import BaikovPolynomial
from reduce.exact import _kernel
from reduce.exact.blackbox import Recording
from reduce.exact.recurrences import Term
from reduce.family.coefficient import Polynomial


class VectorFields:
    """The fields of P_S, in the variables y that the cut S leaves, at the point of a recording."""

    def __init__(self, basic: BaikovPolynomial, cut: int, recording: Recording) -> None:
        names = basic.polynomial.context().names()
        self.uncut = [a for a in range(basic.size) if not cut >> a & 1]
        self.degree = -1
        self._tape = tape = recording.tape
        self._variables = [names[a] for a in self.uncut]
        self._invariants = dict(zip(names[basic.size :], recording.others, strict=True))
        self.polynomial = self.read(basic.on_cut(cut))[0]
        self._syzygies = _kernel.Syzygies(tape, self.polynomial)
        self._fields: list[list[tuple[int, list[int], int]]] = []
        self._minus_w = tape.dot(
            [(recording.first, recording.fraction(-1, 2)), (recording.fraction(basic.offset, 2), 1)]
        )

    def __len__(self) -> int:
        return len(self._fields)

    def read(self, polynomial: Polynomial, split: str = "") -> list[_kernel.Polynomial]:
        """A polynomial in y and the invariants on the tape, as its coefficients in the name `split`."""
        return self._tape.polynomials(str(polynomial), self._variables, self._invariants, split)

    def raise_to(self, degree: int) -> None:
        """Find all fields whose a_j have at most this degree."""
        while self.degree < degree:
            self._fields += self._syzygies.next()
            self.degree += 1

    def is_scaleless(self) -> bool:
        """Whether a linear field rescales P_S. Then the integral of P_S^w times any polynomial vanishes."""
        self.raise_to(1)
        size = len(self.uncut)
        return any(j == size and not any(mu) for field in self._fields for j, mu, _ in field)

    def lattice(self) -> _kernel.Lattice:
        """The recurrences of the fields found so far, at the level w = z of the recording's d."""
        return _kernel.Lattice(self._tape, len(self.uncut), [list(map(self._term, f)) for f in self._fields])

    def recurrences(self) -> _kernel.Recurrences:
        """The same as numbers, for a search."""
        return _kernel.Recurrences(self._tape.prime, len(self.uncut), self.lattice().slopes())

    def _term(self, term: tuple[int, list[int], int]) -> Term:
        j, mu, coefficient = term
        shift = [-power for power in mu]
        if j == len(mu):  # the kernel's last component is −b
            return shift, self._tape.multiply(coefficient, self._minus_w), 1, 0, 0
        shift[j] += 1
        return shift, coefficient, mu[j], -1, j
