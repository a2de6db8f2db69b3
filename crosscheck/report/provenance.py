"""What it takes to repeat a run: versions, primes, points and the command. Nothing here names the machine."""

from __future__ import annotations

import shlex
import sys
from collections.abc import Iterator, Mapping
from typing import Any

from crosscheck.verdicts import Report

LIBRARIES = ("ibpcheck", "python-flint", "pySecDec", "numpy", "mpmath", "sympy")
CONVENTIONS = "F(n) = ∫ Π dᵈk/(iπ^(d/2)) 1/(D₁^n₁ D₂^n₂ …) with each D as typed, d = 4 − 2ε, metric (+,−,−,−)"
MOST_SAMPLES = 12


def versions() -> dict[str, str]:
    """The versions of Python and of those libraries that are installed, none of which is imported."""
    from importlib import metadata

    found = {}
    for name in LIBRARIES:
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            continue
    return found | {"Python": ".".join(map(str, sys.version_info[:3]))}


def command_line(report: Report) -> str:
    """The shell command that repeats the run, or nothing if it was made from Python."""
    words = report.command[1:] if report.command[:1] == ("ibpcheck",) else report.command
    return shlex.join(["ibpcheck", *words]) if words else ""


def _text(value: Any) -> str:
    """A piece of evidence, such as a point, on one line."""
    if isinstance(value, Mapping):
        return ", ".join(f"{name} = {_text(entry)}" for name, entry in value.items())
    if isinstance(value, list | tuple):
        return f"({', '.join(map(_text, value))})"
    return str(value)


def entries(report: Report) -> list[tuple[str, str]]:
    """Captions and texts: the conventions, the versions, the seed, and each method's primes and points."""
    found: dict[str, dict[str, None]] = {}
    for item in report.items:
        for method, check in item.checks.items():
            for kind, sample in _samples(check.evidence):
                found.setdefault(f"{kind} ({method})", {})[_text(sample)] = None
    return [
        ("Conventions", CONVENTIONS),
        ("Versions", ", ".join(f"{name} {version}" for name, version in versions().items())),
        ("Seed", str(report.seed)),
        *((caption, _listed(list(texts))) for caption, texts in found.items()),
    ]


def _listed(texts: list[str]) -> str:
    more = len(texts) - MOST_SAMPLES
    return "; ".join(texts[:MOST_SAMPLES]) + f"; and {more:,} more in the JSON report" * (more > 0)


def _samples(evidence: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for kind in ("primes", "points"):
        if isinstance(evidence.get(kind), list | tuple):
            yield from ((kind.capitalize(), sample) for sample in evidence[kind])
    if evidence.get("point"):
        yield "Points", evidence["point"]
