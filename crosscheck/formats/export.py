"""Writing reductions in a format given by name."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from crosscheck.formats.display import write_latex, write_text
from crosscheck.formats.fire import write_fire
from crosscheck.formats.form import write_form
from crosscheck.formats.kira.equations import write_equations
from crosscheck.formats.mathematica import write_mathematica
from crosscheck.formats.names import Spelling
from crosscheck.formats.native import write_json
from reduce import Reduction, Reductions, Term
from reduce.driver.basis import ReductionToSums
from reduce.family import Combination, Family, InputError, combination_text, single_integral
from reduce.family.grammar import quote

_WRITERS: dict[str, Callable[[Reductions], str]] = {
    "text": write_text,
    "json": write_json,
    "mathematica": write_mathematica,
    "form": write_form,
    "latex": write_latex,
    "kira": write_equations,
    "fire": write_fire,
}
_LANGUAGES = {"mathematica": "mathematica", "form": "form", "kira": "kira", "fire": "mathematica"}

FORMATS = tuple(_WRITERS)
WITH_SUMS_AS_MASTERS = ("text", "json", "mathematica", "latex")
"""In the other formats a master that is a sum is multiplied out."""


def check_exportable(families: Sequence[Family], targets: Iterable[Combination], format: str) -> list[str]:
    """Refuse, before any work is done, what the format cannot hold. Returns a note for each respelt name."""
    if format not in _WRITERS:
        raise InputError(f"the format {quote(format)} is unknown; choose from {', '.join(FORMATS)}")
    for target in targets if format in ("form", "fire") else ():
        if not single_integral(target):
            raise InputError(
                f"target {quote(combination_text(target))}: the format {format} has rules for single "
                "integrals only; reduce its integrals one by one, or choose mathematica, kira or json"
            )
    if format not in _LANGUAGES:
        return []
    spelling = Spelling(families, _LANGUAGES[format])
    if format == "fire":
        spelling.heads.clear()  # families have numbers there
    return spelling.notes()


def write_reductions(reductions: Reductions, format: str = "text") -> str:
    """The reductions as the text of a file in one of `FORMATS`."""
    check_exportable(reductions.families, (reduction.target for reduction in reductions), format)
    if format not in WITH_SUMS_AS_MASTERS and any(isinstance(r, ReductionToSums) for r in reductions):
        in_integrals = (
            Reduction(r.target, tuple(Term(m, str(m), c) for m, c in r.result.items())) for r in reductions
        )
        reductions = replace(reductions, reductions=tuple(in_integrals))
    return _WRITERS[format](reductions)
