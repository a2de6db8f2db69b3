"""The program that `compiled` runs in a scratch folder: job.json → result.json.

Its arguments are the folder in which the compiled library is kept, and the relative standard deviation to aim
at. It rewrites result.json after each lattice, and imports nothing of ibpcheck.
"""

from __future__ import annotations

import json
import math
import os
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

_NAME = "integral"
_MAX_POINTS = 3e6  # in all sectors together, for each of the 32 shifts


def _end_with_parent() -> None:
    """Standard input closes when the parent dies; take the compiler and the workers along."""
    while os.read(0, 1):
        pass
    os.killpg(os.getpid(), signal.SIGKILL)


def _build(job: dict[str, Any], library: Path) -> Path:
    """Compile, and keep the library if its folder can be written."""
    from pySecDec import LoopIntegralFromPropagators, loop_package

    loop_package(_NAME, LoopIntegralFromPropagators(**job["integral"]), processes=1, **job["package"])
    if subprocess.run(["make", "-C", _NAME, "disteval"], stdin=subprocess.DEVNULL, check=False).returncode:
        sys.exit("the generated C++ did not compile")
    built, staged = Path(_NAME, "disteval").absolute(), library.with_suffix(f".{os.getpid()}")
    try:
        shutil.copytree(built, staged)
        staged.rename(library)
    except OSError:
        shutil.rmtree(staged, ignore_errors=True)
    return built


def _integrate(library: Path, goal: float) -> None:
    """Use ever larger lattices. Their sizes are fixed here, since disteval's own choice depends on timing."""
    from pySecDec.integral_interface import DistevalLibrary

    worker = [sys.executable, "-m", "pySecDecContrib", "pysecdec_cpuworker"]
    integrator = DistevalLibrary(str(library / f"{_NAME}.json"), workers=[worker], verbose=False)
    kernels = len(json.loads((library / f"{_NAME}_integral.json").read_text())["kernels"])
    points = 10_000
    while True:
        (series,) = integrator(epsrel=1e30, epsabs=1e300, points=points, format="json")["sums"].values()
        rows = [(power, value.real, value.imag, abs(error)) for (power,), (value, error) in series.items()]
        if not all(math.isfinite(number) for row in rows for number in row):
            sys.exit("the integrand is not finite on the contour")
        Path("partial.json").write_text(json.dumps(rows))
        os.replace("partial.json", "result.json")
        points *= 5
        size = max((math.hypot(row[1], row[2]) for row in rows), default=0)
        if points * kernels > _MAX_POINTS or all(row[3] <= goal * size for row in rows):
            break
    integrator.close()


def main() -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    library, goal = Path(sys.argv[1]), float(sys.argv[2])
    _integrate(
        library if library.is_dir() else _build(json.loads(Path("job.json").read_text()), library), goal
    )


if __name__ == "__main__":
    main()
