"""The cost of certifying other programs' tables: `check --table` with and without a certificate."""

import gzip
import sys
import tempfile
from pathlib import Path

from .harness import outside
from .harness.process import ROOT, RunError, measure

WORKLOADS = outside.FOLDER.with_name("workloads")
FIVE_POINTS = "s12=1 s23=3 s34=5 s45=17 s51=23"
SETTINGS = {
    "pentabox": FIVE_POINTS,
    "doublePentagon": FIVE_POINTS,
    "TennisCourt": "m1=1 s=3 t=17",
    "topo7": "m12=1",
    "tth2l_b16": "mt2=1",
}
"""The values at which these tables were made."""


def tables(folder):
    """The name, the family and the file of each table."""
    for name in outside.TABLES:
        yield name, *outside.paths(name)
    for packed in sorted(WORKLOADS.glob("*.m.gz")):
        name = packed.name.partition(".")[0]
        (folder / f"{name}.m").write_bytes(gzip.decompress(packed.read_bytes()))
        yield name, WORKLOADS / f"{name}.yaml", folder / f"{name}.m"


def row(name, family, table, folder):
    def cost(*words):
        return measure([sys.executable, *words], folder, 1800, {"PYTHONPATH": str(ROOT)}).cpu

    check = ["-m", "crosscheck", "check", family, "--table", table, "--no-numerics", "--jobs", "1"]
    check += [f"--set={setting}" for setting in SETTINGS.get(name, "").split()]
    without = cost(*check, "--no-certificate")
    certified = cost(*check, "--require", "certificate", "--certificate", "c.json")
    alone = cost("-I", "-S", ROOT / "crosscheck/certificate/checker.py", "c.json")
    size = (folder / "c.json").stat().st_size / 1e6
    missed = "  MISSED: more than triple, and more than 1 s" * (certified > max(3 * without, without + 1))
    print(f"{name:20}{without:8.2f} s{certified:8.2f} s{alone:8.2f} s{size:8.2f} MB{missed}", flush=True)


def main():
    if not outside.FOLDER.is_dir():
        print("skipped: ../shared/outside is absent")
        return 0
    print(f"{'CPU time':20}{'without':>10}{'with':>10}{'checker':>10}{'size':>11}")
    with tempfile.TemporaryDirectory() as scratch:
        try:
            for table in tables(Path(scratch)):
                row(*table, Path(scratch))
        except RunError as error:
            print(error)
            return 1
    return 0
