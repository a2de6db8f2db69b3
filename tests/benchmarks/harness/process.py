"""The cost of a whole process, start-up and children included."""

import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
REPEATS = 3
ENOUGH_SECONDS = 5


class RunError(Exception):
    """A program failed or ran out of time."""

    cpu = 0.0
    """The seconds that it had used."""


@dataclass(frozen=True)
class Cost:
    cpu: float
    """User and system seconds."""
    wall: float
    peak: int
    """Bytes resident in the largest process."""
    output: str


def run_once(command, folder, limit, environment=None):
    """Run in `folder`, on one thread of each numerical library, for at most `limit` seconds."""
    stdout, stderr = folder / "stdout", folder / "stderr"
    launcher = [sys.executable, "-I", "-S", Path(__file__).with_name("launcher.py"), limit, stdout, stderr]
    variables = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"} | (environment or {})
    words = list(map(str, [*launcher, *command]))
    launched = subprocess.run(words, cwd=folder, env=variables, capture_output=True, text=True)
    name = Path(command[0]).name
    if launched.returncode:
        raise RunError(f"{name} did not start: {_last_line(launched.stderr)}")
    code, cpu, wall, peak = map(float, launched.stdout.split())
    if code and wall >= limit:
        raise RunError(f"stopped after {limit:g} s")
    output = stdout.read_text(errors="replace")
    if code:
        error = RunError(f"exit code {code:g}: {_last_line(stderr.read_text(errors='replace') or output)}")
        error.cpu = cpu
        raise error
    return Cost(cpu, wall, int(peak), output)


def measure(command, folder, limit, environment=None):
    """The fastest of three runs, or of as many as start within five seconds."""
    costs = []
    while len(costs) < REPEATS and sum(cost.wall for cost in costs) < ENOUGH_SECONDS:
        costs.append(run_once(command, folder, limit, environment))
    return min(costs, key=lambda cost: cost.cpu)


def _last_line(text):
    return (text.strip().splitlines() or ["no message"])[-1].strip()[:200]
