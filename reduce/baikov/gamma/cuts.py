"""The parametric integral of one sector with masters, hep-ph/0307088, eq. (11).

Residues are taken in the variables of the sector, and chains of rules do the others. A chain is a cycle for
the integrals whose poles it was chosen for. With as many independent cycles as the sector has masters, their
combinations c⁰_i with c⁰_i(n_j) = δ_ij inside the sector exist.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import comb, factorial, prod

from reduce.baikov.gamma.integrand import Integrand, Weight, coefficients_in, factorised
from reduce.baikov.gamma.orders import Chain, chains, integrate
from reduce.baikov.gamma.rules import initial_weight
from reduce.baikov.polynomial import BaikovPolynomial
from reduce.baikov.residues import Residues
from reduce.family import DIMENSION, Coefficient, Indices, lines_of
from reduce.family.coefficient import Polynomial, ring_of
from reduce.family.linear import Span


@dataclass(frozen=True, eq=False)
class Cycles:
    """One chain for each master of a sector, and the masters' values on them."""

    weight: Weight
    chains: tuple[Chain, ...]
    values: Span[int, Indices]


class Cut:
    """One sector and its masters. The ring is that of P, with z as the last generator."""

    def __init__(
        self, baikov: BaikovPolynomial, invariants: Sequence[str], sector: int, masters: Sequence[Indices]
    ) -> None:
        self.sector, self.masters = sector, tuple(masters)
        self.uncut = frozenset(range(baikov.size)) - set(lines_of(sector))
        self._baikov, self._invariants = baikov, invariants
        self._residues = Residues(baikov.polynomial, sector)
        self._ring = self._residues.ring
        self._polynomial = baikov.on_cut(sector).project_to_context(self._ring)
        self._factors = factorised(self._polynomial, baikov.size)
        self._cycles: dict[int, Cycles | None] = {}

    @cached_property
    def _regular(self) -> int:
        """The uncut variables that are no factor of P_S. A pole in any other only moves an exponent."""
        return sum(1 << a for a in self.uncut if str(self._ring.gen(a)) not in self._factors.factors)

    def cycles(self, poles: int) -> Cycles | None:
        """Cycles for all integrals whose positive uncut indices are among `poles`, if rules give enough."""
        poles &= self._regular
        if poles not in self._cycles:
            self._cycles[poles] = self._search(poles)
        return self._cycles[poles]

    def _search(self, poles: int) -> Cycles | None:
        weight = initial_weight(self._factors, [self._ring.gen(a) for a in lines_of(poles)])
        kept: list[Chain] = []
        rows: Span[Indices, int] = Span()
        columns: dict[Indices, dict[int, Coefficient]] = {master: {} for master in self.masters}
        for chain in chains(weight, self.uncut, self._baikov.size):
            row = {master: self._integral(chain, self.integrand(master)) for master in self.masters}
            if rows.add(len(kept), row):
                for master, value in row.items():
                    columns[master][len(kept)] = value
                kept.append(chain)
            if len(kept) == len(self.masters):
                values: Span[int, Indices] = Span()
                for master, column in columns.items():
                    values.add(master, column)
                return Cycles(weight, tuple(kept), values)
        return None

    def obstacles(self, poles: int) -> list[int]:
        """Positions among `poles` that together leave no cycles, though any fewer would."""
        poles &= self._regular
        for a in lines_of(poles):
            if self.cycles(poles & ~(1 << a)) is None:
                poles &= ~(1 << a)
        return lines_of(poles)

    def obstacle(self, poles: int) -> str:
        """Why there are no cycles, in words."""
        if found := self.obstacles(poles):
            indices = " and ".join(f"n{a + 1} > 0" for a in found)
            return f"{indices} {'is' if len(found) == 1 else 'are together'} in the way"
        indices = ", ".join(f"n{a + 1}" for a in sorted(self.uncut))
        wanted = "a cycle" if len(self.masters) == 1 else f"{len(self.masters)} cycles"
        return f"no order of integration was found that gives {wanted}, whatever the signs of {indices}"

    def effort(self, indices: Indices) -> int:
        """A bound on the terms in the variables and z that the residues leave, which the time follows."""
        levels = sum(indices[a] - 1 for a in lines_of(self.sector))
        rank = sum(max(-indices[a], 0) for a in self.uncut)
        degree = max(sum(monomial[: self._baikov.size]) for monomial in self._polynomial.monoms())
        return (levels + 1) * comb(int(degree) * levels + rank + len(self.uncut), len(self.uncut))

    def normalised(self, cycles: Cycles, indices: Indices) -> dict[Indices, Coefficient]:
        """The c⁰_i(n) that are not zero. The cycles allow the poles of n, whose sector holds this one."""
        start = self.integrand(indices)
        values = {i: self._integral(chain, start) for i, chain in enumerate(cycles.chains)}
        return cycles.values.split(values)[0]

    def integrand(self, indices: Indices) -> Integrand:
        """What the residues leave of x^(−n) P^z, relative to P_S^z."""
        orders = tuple(indices[a] - 1 for a in lines_of(self.sector))
        z = self._ring.gens()[-1]
        total, *levels = coefficients_in(self._residues[orders], self._ring.nvars() - 1)
        falling = self._ring.constant(1)
        for k, level in enumerate(levels):
            falling *= z - k
            total = total * self._polynomial + level * falling
        integrand = Integrand(total, self._ring.constant(prod(map(factorial, orders))), {})
        for a in self.uncut:
            if indices[a] > 0:
                integrand.offsets[str(self._ring.gen(a))] = -indices[a]
            else:
                integrand.numerator = integrand.numerator * self._ring.gen(a) ** -indices[a]
        integrand.multiply(self._factors, -len(levels))
        return integrand

    def _integral(self, chain: Chain, start: Integrand) -> Coefficient:
        integrand = Integrand(start.numerator, start.denominator, dict(start.offsets))
        integrate(chain, integrand)
        return self._in_dimension(integrand.numerator, integrand.denominator)

    def _in_dimension(self, numerator: Polynomial, denominator: Polynomial) -> Coefficient:
        """A quotient that is free of the variables, with z = (d − offset)/2."""
        ring = ring_of(self._invariants)
        named = dict(zip(ring.names(), ring.gens(), strict=True))
        images = [ring.constant(0)] * self._baikov.size + [named[name] for name in self._invariants]
        images.append(named[DIMENSION] - self._baikov.offset)
        degree = int(max(numerator.degrees()[-1], denominator.degrees()[-1]))
        doubled = (
            self._ring.from_dict({m: c << degree - int(m[-1]) for m, c in part.terms()})
            for part in (numerator, denominator)
        )
        return Coefficient(*(part.compose(*images, ctx=ring) for part in doubled))
