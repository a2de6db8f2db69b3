"""pySecDec's own integrator: `loop_package`, compiled, and run by disteval.

It derives U and F itself and deforms the contour, so it works where F changes sign. pySecDec evaluates the
text that it is given, writes into the current folder and treats time-outs as advice. So it gets only numbers
and names made here, and runs in a process group and a folder of its own, under a hard limit of time.
"""

from __future__ import annotations

import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from fractions import Fraction
from math import lcm
from pathlib import Path
from typing import Any

import numpy as np
import pySecDec

from crosscheck.numerics.estimates import Known
from crosscheck.numerics.parametric import Kinematics
from crosscheck.numerics.polynomials import is_positive
from reduce.family import Integral, LimitError, UndecidedError

LEAST_POWER = 0.5
"""A smaller a in t^(a−1) is raised by partial integration, or the lattices would underestimate the error."""
_SIGMAS = 2  # the stated error, in standard deviations over the shifted lattices
_PROGRAM = Path(__file__).with_name("disteval_process.py")


def build_folder() -> Path:
    """Where compiled integrals are kept."""
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "ibpcheck", "disteval").absolute()


def description(kinematics: Kinematics, integral: Integral, centre: Fraction, order: int) -> dict[str, Any]:
    """The arguments for pySecDec, whose propagators all have +i0 and whole coefficients of k·k."""
    family = kinematics.family
    names = [f"k{i}" if i < family.loops else f"p{i}" for i in range(len(family.momenta))]
    propagators, factor = [], Fraction(1)
    for a, n in enumerate(integral.indices):
        if n:
            products = kinematics.products[a]
            entries = [c if i == j else c / 2 for (i, j), c in products.items() if j < family.loops]
            scale = family.propagators[a].i0 * lcm(*(entry.denominator for entry in entries))
            terms = [f"({scale * c})*{names[i]}*{names[j]}" for (i, j), c in products.items()]
            propagators.append("+".join([*terms, f"({scale * kinematics.constants[a]})"]))
            factor *= Fraction(scale) ** n
    external = names[family.loops :]
    _, f = kinematics.symanzik(tuple(a for a, n in enumerate(integral.indices) if n > 0))
    return {
        "integral": {
            "propagators": propagators,
            "loop_momenta": names[: family.loops],
            "external_momenta": external,
            "powerlist": [n for n in integral.indices if n],
            "replacement_rules": [
                [f"{p}*{q}", str(kinematics.gram[i][j])]
                for i, p in enumerate(external)
                for j, q in enumerate(external)
                if i <= j
            ],
            "dimensionality": f"{centre}-2*eps",
        },
        "package": {
            "requested_orders": [order],
            "ibp_power_goal": LEAST_POWER - 1,
            "additional_prefactor": str(factor),
            "contour_deformation": not is_positive(f),
        },
    }


class Compiler:
    """Builds and runs integrals, each to so many `digits`, until `seconds` of the clock are used up."""

    def __init__(self, seconds: float, digits: float) -> None:
        self._limit = self._left = seconds
        self._goal = 10.0**-digits
        self._interrupted: dict[Path, Any] = {}
        """The last result of a run that the limit of the whole command ended."""

    def stop(self) -> None:
        """Start no further run. An interrupted one can still give what it had found."""
        self._left = 0

    def series(
        self, kinematics: Kinematics, integral: Integral, centre: Fraction, order: int
    ) -> tuple[int, Known]:
        """The lowest power of ε at d = centre − 2ε, and the coefficients from there through ε^order."""
        job = json.dumps(description(kinematics, integral, centre, max(order, 0)))
        library = build_folder() / hashlib.sha256(f"{pySecDec.__version__} {job}".encode()).hexdigest()[:32]
        try:
            found = self._interrupted.get(library) or self._run(job, library)
        except (OSError, _FailedError) as error:
            raise UndecidedError(f"{integral}: disteval gave no value: {error}") from None
        lowest = min([order + 1, *(row[0] for row in found)])
        value, error_ = np.zeros(order + 1 - lowest, dtype=complex), np.zeros(order + 1 - lowest)
        for power, real, imaginary, deviation in found:
            if power <= order:
                value[power - lowest] = complex(real, imaginary)
                error_[power - lowest] = _SIGMAS * deviation + 1e-12 * abs(value[power - lowest])
        return lowest, Known(value, error_)

    def _run(self, job: str, library: Path) -> Any:
        if not library.is_dir():
            for tool in ("make", (os.environ.get("CXX") or "g++").split()[0]):
                if not shutil.which(tool):
                    raise _FailedError(f"it needs a C++ compiler and make, and {tool} is missing")
        late = _FailedError(f"the time limit of {self._limit:g} s was reached")
        if self._left <= 0:
            raise late
        start = time.monotonic()
        with tempfile.TemporaryDirectory(prefix="ibpcheck-", ignore_cleanup_errors=True) as name:
            folder = Path(name)
            (folder / "job.json").write_text(job)
            with (folder / "log").open("wb") as log:
                process = subprocess.Popen(
                    [sys.executable, "-P", str(_PROGRAM), str(library), str(self._goal / _SIGMAS)],
                    cwd=folder,
                    stdin=subprocess.PIPE,
                    stdout=log,
                    stderr=log,
                    start_new_session=True,
                )
            with process:
                try:
                    with suppress(subprocess.TimeoutExpired):
                        process.wait(self._left)
                except LimitError:
                    with suppress(FileNotFoundError):
                        self._interrupted[library] = json.loads((folder / "result.json").read_text())
                    raise
                finally:
                    finished = process.returncode is not None
                    with suppress(ProcessLookupError):
                        os.killpg(process.pid, signal.SIGKILL)
                    self._left -= time.monotonic() - start
            if (folder / "result.json").exists():
                return json.loads((folder / "result.json").read_text())
            if not finished:
                raise late
            lines = (folder / "log").read_text(errors="replace").strip().splitlines()
            raise _FailedError(lines[-1][:200] if lines else f"it ended with the status {process.returncode}")


class _FailedError(Exception):
    """The build or the integration failed, for this reason."""
