"""FIRE's `.start` file: the IBP identities and zero sectors that it otherwise gets from Mathematica.

    SBasis0C[0, i, shift] = {{c, j}, …}

says that in identity i the integral at n + shift has the coefficient Σ c n_j, with n_0 = 1. The propagators
keep their signs as typed, so FIRE's tables hold for the family as it stands.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

from crosscheck.formats.names import Spelling
from reduce.family import Coefficient, Family, Indices

Identity: TypeAlias = Mapping[Indices, Mapping[int, Coefficient]]
"""For each shift, the c of each j."""


def write_start(family: Family, identities: Sequence[Identity], nonzero_sectors: Collection[int]) -> str:
    """The text of the file, without symmetries."""
    # FIRE's solver takes a statement when it meets the blank line after it, and counts on the spaces.
    return "".join(f"{statement}\n\n" for statement in _statements(family, identities, nonzero_sectors))


def _statements(family: Family, identities: Sequence[Identity], nonzero: Collection[int]) -> Iterator[str]:
    size, spelling = family.size, Spelling([family], "mathematica")
    yield f"ExampleDimension[0] = {size}"
    yield "ProblemNumber = 0"
    yield f"SBasis0L[0] = {len(identities)}"
    for number, identity in enumerate(identities, 1):
        for shift, weights in identity.items():
            pairs = (_list((spelling.coefficient(c), j)) for j, c in weights.items())
            yield f"SBasis0C[0, {number}, {_list(shift)}] = {_list(pairs)}"
    yield f"SBasisS[0] = {_list([_list(map(_list, (range(1, size + 1), [1] * size, [0] * size)))])}"
    for sector in range(1 << size):
        signs = (1 if sector >> a & 1 else -1 for a in range(size))
        yield f"SBasisR[0, {_list(signs)}] = {sector not in nonzero}"
    yield "SBasisRL[0] = 0"
    yield "HPI[0] = {}"


def _list(entries: Iterable[object]) -> str:
    return f"{{{', '.join(map(str, entries))}}}"
