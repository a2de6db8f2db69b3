"""The numerics against the values of AMFlow in ../shared: deviations over stated errors, digits and times.

Arguments: the digits to aim at; then, to time disteval beside them, a limit in seconds and the ids of values.
"""

import os
import sys
import tempfile
from collections import defaultdict
from math import log10
from pathlib import Path
from statistics import median

from reduce.family import UndecidedError
from tests.crosscheck.numerics import amflow

SHARED = Path(__file__).resolve().parents[3] / "shared"
BUDGET = 50


def measured(entry, **settings):
    """The deviation over the stated error, the stated digits and the CPU seconds; or None."""
    start = sum(os.times()[:4])
    try:
        found = amflow.computed(entry, **settings)
    except UndecidedError as error:
        print(f"no value: {entry['id']}: {error}", file=sys.stderr)
        return None
    exact, seconds = amflow.exact(entry), sum(os.times()[:4]) - start
    if not exact:
        return float(abs(found.value) > 0) * 1e9, 16, seconds
    return abs(found.value - exact) / found.error, -log10(found.error / abs(exact)), seconds


def beside_disteval(entries, digits, limit):
    print("| Value | gauss: seconds | digits | disteval: seconds | digits |\n|---|---|---|---|---|")
    wrong = False
    for entry in entries:
        with tempfile.TemporaryDirectory() as folder:
            os.environ["XDG_CACHE_HOME"] = folder
            both = [
                measured(entry, digits=digits),
                measured(entry, digits=digits, backend="disteval", budget=limit),
            ]
        cells = [f"{row[2]:.2f} | {row[1]:.1f}" if row else "no value | " for row in both]
        print(f"| `{entry['id']}` | {' | '.join(cells)} |", flush=True)
        wrong |= any(row and row[0] > 3 for row in both)
    return int(wrong)


def main(digits="4", limit=None, *ids):
    if not SHARED.is_dir():
        print("../shared is absent")
        return 0
    entries = amflow.entries(SHARED)
    measured(entries[0], digits=1)  # imports the libraries
    if limit:
        return beside_disteval(
            [entry for entry in entries if entry["id"] in ids], float(digits), float(limit)
        )
    groups = defaultdict(list)
    for entry in entries:
        groups[entry["kinematics"]].append(row := measured(entry, digits=float(digits), budget=BUDGET))
        if row and (row[0] > 1 or row[1] < float(digits) or row[2] > 5):
            print(f"{entry['id']}: {row[0]:.2f} errors, {row[1]:.1f} digits, {row[2]:.1f} s", file=sys.stderr)
    print(
        f"| Kinematics | Values | With {digits} digits | Largest deviation / stated error | "
        "CPU seconds: median, most |"
    )
    print("|---|---|---|---|---|")
    for kind, rows in groups.items():
        ratios, reached, seconds = zip(*filter(None, rows), strict=True)
        good = sum(found >= float(digits) for found in reached)
        print(
            f"| {kind} | {len(rows)} | {good} | {max(ratios):.2f} | "
            f"{median(seconds):.2f}, {max(seconds):.1f} |"
        )
    return int(any(row and row[0] > 3 for rows in groups.values() for row in rows))


if __name__ == "__main__":
    raise SystemExit(main(*sys.argv[1:]))
