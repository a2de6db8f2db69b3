"""Ratracer with FireFly, on equations that a separate generator writes. Both times count for the peer.

The generator is a folder with `ibpgen.py`, its compiled `select`, and `totable.py`.
"""

import sys
from math import ceil
from pathlib import Path
from typing import NamedTuple

import reference

from .process import RunError, run_once

COMMANDS = (
    "define-family I --indices=8 load-equations system.eqns solve-equations "
    "choose-equation-outputs --family=T drop-equations optimize finalize "
    "reconstruct --inmem --factor-scan --shift-scan --threads=1 --bunches=4 --to=ratracer.out"
)


class PeerRun(NamedTuple):
    generator: float
    """CPU seconds."""
    ratracer: float
    table: Path | None
    """Its answer, or None if it was stopped."""

    @property
    def cpu(self):
        return self.generator + self.ratracer


def run_ratracer(program, generator, workload, settings, folder, limit, enough=None):
    """Reduce with these invariants fixed. After `enough` CPU seconds in all, if given, Ratracer is
    stopped."""
    (folder / "targets").write_text("".join(f"{','.join(map(str, n))}\n" for n in workload.targets))
    words = [reference.family_path(workload.family_name), "targets", ".", *(f"{k}={v}" for k, v in settings)]
    written = run_once([sys.executable, generator / "ibpgen.py", *words], folder, limit).cpu
    seconds = None if enough is None else max(enough - written, 0)
    try:
        # The system counts CPU time for its limit more coarsely than for the report.
        stopper = [] if seconds is None else ["prlimit", f"--cpu={ceil(1.05 * seconds) + 1}"]
        solved = run_once([*stopper, program, *COMMANDS.split()], folder, limit).cpu
    except RunError as error:
        if seconds is None or error.cpu < seconds:
            raise
        return PeerRun(written, error.cpu, None)
    run_once([sys.executable, generator / "totable.py", ".", "ratracer"], folder, limit)
    return PeerRun(written, solved, folder / "ratracer.m")
