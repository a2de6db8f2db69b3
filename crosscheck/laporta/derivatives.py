"""Derivatives and dimension shifts in momentum space.

∂/∂s    acts on the masses and coefficients in the propagators, and on the external momenta: they change by
        δp_e = Σ_f A_ef p_f, with any A that changes each p_e·p_f by its own derivative. So the on-shell
        conditions are kept. Such an A exists even where the external Gram determinant vanishes.
d − 2   Write each 1/D^n as an integral over its Schwinger parameter α, with Σ α_a D_a = −k·M·k + …. The
        loop integrals give U^(−d/2) with U = det M, so F in d − 2 is F with a further factor U. There α_a
        multiplies by n_a and raises n_a by one.

There is no such formula here for d + 2: the driver inverts the one for d − 2.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from itertools import combinations, combinations_with_replacement, permutations, product

from reduce.family import ONE, ZERO, Coefficient, Family, Indices, NotApplicableError
from reduce.family.linear import Span, combine
from reduce.family.model import Pair
from reduce.family.operators import partial_derivative

Sum = dict[Indices, Coefficient]


class LaportaOperators:
    """Each operator on F(n), as a sum of integrals of the family in d dimensions."""

    def __init__(self, family: Family) -> None:
        self._family = family
        self._propagators: Span[Pair, int] = Span()
        for a, propagator in enumerate(family.propagators):
            self._propagators.add(a, propagator.products)
        self._changes = cache(self._changes_of_propagators)

    def derivative(self, indices: Indices, name: str) -> Sum:
        """∂F(n)/∂name."""
        return combine(
            (c * -n, {tuple(m + (k == a) - (k == b) for k, m in enumerate(indices)): ONE})
            for a, n in enumerate(indices)
            if n
            for b, c in self._changes(name)[a].items()
        )

    def lowered(self, indices: Indices) -> Sum:
        """F(n) in d − 2: Leibniz's formula for det M, whose entries act one after another."""
        terms = []
        for columns in permutations(range(self._family.loops)):
            term = {indices: ONE}
            for i, j in enumerate(columns):
                term = combine((c, self._matrix_entry(i, j, n)) for n, c in term.items())
            swaps = sum(first > second for first, second in combinations(columns, 2))
            terms.append((-ONE if swaps % 2 else ONE, term))
        return combine(terms)

    def _matrix_entry(self, i: int, j: int, indices: Indices) -> Sum:
        """M_ij on F(n)."""
        pair, share = (min(i, j), max(i, j)), 1 if i == j else 2
        return {
            (*indices[:a], n + 1, *indices[a + 1 :]): propagator.products[pair] * -n / share
            for a, (n, propagator) in enumerate(zip(indices, self._family.propagators, strict=True))
            if n and pair in propagator.products
        }

    def _change_of_momenta(self, name: str) -> Mapping[Pair, Coefficient]:
        """The nonzero A_ef, of a solution that moves few momenta."""
        family = self._family
        external = range(len(family.gram))
        pairs = list(combinations_with_replacement(external, 2))
        effects: Span[Pair, Pair] = Span()
        for e, f in product(external, external):  # δp_e = p_f changes p_e·p_g by p_f·p_g
            effect = {(min(e, g), max(e, g)): family.gram[f][g] * (2 if g == e else 1) for g in external}
            effects.add((e + family.loops, f + family.loops), effect)
        wanted = {(e, f): partial_derivative(family.gram[e][f], name) for e, f in pairs}
        weights, remainder = effects.split(wanted)
        if remainder:
            raise NotApplicableError(f"no change of the external momenta of {family.name} changes {name}")
        return weights

    def _changes_of_propagators(self, name: str) -> list[dict[int | None, Coefficient]]:
        """Each ∂D_a/∂name as Σ coefficient × D_b, with the key None for the constant."""
        moves, propagators = self._change_of_momenta(name), self._family.propagators
        changes = []
        for propagator in propagators:
            explicit = {pair: partial_derivative(c, name) for pair, c in propagator.products.items()}
            by_momenta = (
                (c * weight, {(i, f): ONE})
                for (i, j), c in propagator.products.items()
                for (e, f), weight in moves.items()
                if e == j
            )
            weights = self._propagators.split(combine([(ONE, explicit), *by_momenta]))[0]
            constants = sum((w * propagators[b].constant for b, w in weights.items()), ZERO)
            constant = partial_derivative(propagator.constant, name) - constants
            changes.append(dict([*weights.items(), (None, constant)]))
        return changes
