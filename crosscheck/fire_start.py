"""FIRE's `.start` file: the IBP identities and zero sectors that it otherwise gets from Mathematica.

    SBasis0C[0, i, shift] = {{c, j}, …}

says that in identity i the integral at n + shift has the coefficient Σ c n_j, with n_0 = 1. The propagators
keep their signs as typed, so FIRE's tables hold for the family as it stands.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from random import Random

from crosscheck.formats.names import Spelling
from crosscheck.laporta.identities import Identity, ibp_identities
from crosscheck.laporta.sectors import nonzero_sectors
from crosscheck.options import Options
from reduce.family import DIMENSION, ONE, Coefficient, Family, Indices, InputError
from reduce.family.linear import combine

MAX_INDICES = 16
"""The file has a line for each of the 2^N sectors."""
_DEFAULTS = Options()


def fire_start(family: Family, options: Options = _DEFAULTS) -> str:
    """The text of the file: plain IBP identities, no Lorentz identities and no symmetries."""
    if family.is_dependent:
        raise InputError(
            f"family {family.name}: FIRE needs independent propagators; "
            "write a family for each term of the partial fractions"
        )
    if family.size > MAX_INDICES:
        raise InputError(
            f"family {family.name}: {family.size} indices are past the limit of {MAX_INDICES} "
            "for a start file; prepare this one with FIRE's Mathematica package"
        )
    # FIRE's solver takes a statement when it meets the blank line after it, and counts on the spaces.
    return "".join(f"{statement}\n\n" for statement in _statements(family, options))


def fire_notes(family: Family, options: Options) -> list[str]:
    """What a user needs for FIRE's configuration."""
    spelling = Spelling([family], "mathematica")
    names = [DIMENSION] * (options.dimension is None) + [
        spelling.symbols.get(n, n) for n in family.invariants
    ]
    notes = [f"The indices belong to {', '.join(p.text for p in family.propagators)}."]
    notes += [
        f"The invariant {name} is written {spelling.symbols[name]}."
        for name in family.invariants
        if name in spelling.symbols
    ]
    return notes + [f"FIRE's configuration needs the line: #variables {','.join(names)}"] * bool(names)


def _statements(family: Family, options: Options) -> Iterator[str]:
    size, spelling = family.size, Spelling([family], "mathematica")
    fixed = {} if options.dimension is None else {DIMENSION: options.dimension}
    identities = [_by_shift(identity, fixed) for identity in ibp_identities(family, lorentz=False)]
    yield f"ExampleDimension[0] = {size}"
    yield "ProblemNumber = 0"
    yield f"SBasis0L[0] = {len(identities)}"
    for number, identity in enumerate(identities, 1):
        for shift, weights in identity.items():
            pairs = (_list((spelling.coefficient(c), j)) for j, c in weights.items())
            yield f"SBasis0C[0, {number}, {_list(shift)}] = {_list(pairs)}"
    yield f"SBasisS[0] = {_list([_list(map(_list, (range(1, size + 1), [1] * size, [0] * size)))])}"
    alive = set(nonzero_sectors(family, (1 << size) - 1, Random(options.seed)))
    for sector in range(1 << size):
        signs = (1 if sector >> a & 1 else -1 for a in range(size))
        yield f"SBasisR[0, {_list(signs)}] = {sector not in alive}"
    yield "SBasisRL[0] = 0"
    yield "HPI[0] = {}"


def _by_shift(identity: Identity, fixed: Mapping[str, Fraction]) -> dict[Indices, dict[int, Coefficient]]:
    """For each shift, the c of each j. FIRE keeps only the last of two entries with one j."""
    terms = combine(
        (ONE, {(t.shift, 0 if t.index is None else t.index + 1): t.coefficient.substitute(fixed)})
        for t in identity
    )
    shifts: dict[Indices, dict[int, Coefficient]] = {}
    for shift, j in sorted(terms):
        shifts.setdefault(shift, {})[j] = terms[shift, j]
    return shifts


def _list(entries: Iterable[object]) -> str:
    return f"{{{', '.join(map(str, entries))}}}"
