"""From reconstructed functions to factorised coefficients, with the scales restored that were set to 1.

Dimensional analysis puts a scale back: each polynomial is made homogeneous with powers of it, and the whole
coefficient gets the power that its integral and its master differ by.

A large table is mostly printed, and seldom computed with. So the kernel writes each coefficient's text at
once, and FLINT reads it only if it has to be factorised, or if someone does arithmetic with it.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from operator import mul
from typing import Any, NamedTuple

from flint import fmpz

from reduce.exact._kernel import Printer
from reduce.exact.reconstruction import Function
from reduce.exact.tasks import Run, for_threads, run_in_chunks
from reduce.family import DIMENSION, Coefficient
from reduce.family.coefficient import Polynomial, ring_of
from reduce.family.factors import Factor
from reduce.family.printed import PrintedCoefficient, Words
from reduce.family.scaling import Scale

Weights = tuple[int, ...]
"""A dimension: the power of each scale."""

_LONG_TEXT = 100_000
"""FLINT holds Python's lock. A shorter remainder is factorised while other threads print, and a longer one is
worth a process."""


class _Homogeneous(NamedTuple):
    """A polynomial with the scales restored."""

    word: str
    is_negated: bool
    """Whether the word has the other sign."""
    weights: list[int]


class Restorer:
    """For functions of d and `invariants`, as `reconstruct` returns them together with their `factors`."""

    def __init__(
        self, invariants: Sequence[str], scales: Sequence[Scale], factors: Sequence[Polynomial]
    ) -> None:
        self._scales = scales
        self._names = [DIMENSION, *invariants, *(scale.name for scale in scales)]
        self._ring = ring_of(self._names)
        self._units = [[scale.invariants[name] for name in invariants] for scale in scales]
        self._shared = [tuple(self._homogeneous(factor)) for factor in factors]
        self.difference = cache(self._difference)

    def _difference(self, of_target: Weights, of_master: Weights) -> Weights:
        """The dimension of a coefficient, given `Scale.weight` of its target and its master."""
        pairs = zip(of_target, of_master, self._scales, strict=True)
        return tuple((a - b) // scale.denominator for a, b, scale in pairs)

    def coefficients(
        self, functions: Sequence[Function], weights: Sequence[Weights], run: Run
    ) -> list[Coefficient]:
        """Each function as a coefficient of that dimension."""
        items = [(*function, own) for function, own in zip(functions, weights, strict=True)]
        costs = [10_000 + 15 * len(function.remainder) for function in functions]
        printed = run_in_chunks(
            run, "printing", _print, (self._names, self._units, self._shared), items, costs
        )
        texts = [text for text, _ in printed]
        places = [place for place, (_, unproved) in enumerate(printed) if unproved]
        costs = [500 * len(printed[place][1]) for place in places]
        pairs = [printed[place] for place in places]
        factorised = run_in_chunks(run, "factorising", _factorise, (self._names,), pairs, costs)
        for place, text in zip(places, factorised, strict=True):
            texts[place] = text
        words = Words(self._ring)
        return [PrintedCoefficient(text, words) for text in texts]

    def _homogeneous(self, polynomial: Polynomial) -> _Homogeneous:
        exponents = [tuple(map(int, monomial)) for monomial in polynomial.monoms()]
        weights = [[sum(map(mul, unit, monomial[1:])) for unit in self._units] for monomial in exponents]
        top = [max(column) for column in zip(*weights, strict=True)]
        order = [self._names.index(name) for name in self._ring.names()]
        terms = {}
        for monomial, own, number in zip(exponents, weights, polynomial.coeffs(), strict=True):
            padded = [*monomial, *(a - b for a, b in zip(top, own, strict=True))]
            terms[tuple(padded[i] for i in order)] = number
        whole = self._ring.from_dict(terms)
        is_negated = bool(whole.leading_coefficient() < 0)
        return _Homogeneous(Factor(-whole if is_negated else whole).word, is_negated, top)


@for_threads
def _print(
    names: Sequence[str],
    units: Sequence[Sequence[int]],
    shared: Sequence[tuple[str, bool, list[int]]],
    items: Sequence[tuple[Any, ...]],
) -> list[tuple[str, str]]:
    """Each coefficient's text; and its remainder's, if that is long and may have factors."""
    above, below, remainders, powers, weights = zip(*items, strict=True)
    numerators, denominators = (map(str, map(fmpz, numbers)) for numbers in (above, below))
    printer = Printer(names, [names.index(name) for name in ring_of(names).names()[1:]], units)
    fields = list(zip(numerators, denominators, powers, weights, strict=True))
    printed = printer.print(shared, fields, remainders)
    places = [place for place, (_, unproved) in enumerate(printed) if 0 < len(unproved) < _LONG_TEXT]
    for place, text in zip(places, _factorise(names, [printed[place] for place in places]), strict=True):
        printed[place] = text, ""
    return printed


def _factorise(names: Sequence[str], pairs: Sequence[tuple[str, str]]) -> list[str]:
    """For each text of a coefficient and of its remainder, the text with the remainder factorised."""
    words = Words(ring_of(names))
    factor = cache(lambda word: Factor(words.factor(word).polynomial))
    return [str(PrintedCoefficient(text, words).with_factor(word, factor(word))) for text, word in pairs]
