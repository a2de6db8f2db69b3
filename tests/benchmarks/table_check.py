"""The cost of checking other programs' tables by both engines, and how it grows with their size."""

import gzip
import sys
import tempfile
from pathlib import Path

from .harness import outside
from .harness.process import ROOT, RunError, measure

COPIES = 10


def check(label, family, table, folder, *options):
    command = [sys.executable, "-m", "crosscheck", "check", family, "--table", table, "--no-numerics"]
    command += ["--require", "baikov,laporta", "--jobs", "1", *options]
    cost = measure(command, folder, 1800, {"PYTHONPATH": str(ROOT)})
    print(
        f"{label:24}{cost.cpu:6.1f} s{cost.peak / 2**20:6.0f} MB  {cost.output.splitlines()[-1]}", flush=True
    )
    return cost


def enlarged(project, table, folder):
    """Copies of the family under other names, each with the rules, so that no integral occurs in two."""
    name, rules = table.stem.removeprefix("kira_"), table.read_text().strip()[1:-1]
    head, _, entry = (project / "config/integralfamilies.yaml").read_text().partition("\n")
    names = [f"{name}copy{number}" for number in range(COPIES)]
    (folder / "kinematics.yaml").write_text((project / "config/kinematics.yaml").read_text())
    (folder / "integralfamilies.yaml").write_text(
        "\n".join([head, *(entry.replace(name, new) for new in names)])
    )
    (folder / "large.m").write_text("{" + ",".join(rules.replace(name, new) for new in names) + "}")
    return folder, folder / "large.m"


def long_coefficients(folder):
    """The table of tth2l_b16, and its rules ten times over. Long coefficients are never read from memory."""
    table = outside.FOLDER.parent / "workloads" / "tth2l_b16.m.gz"
    rules = gzip.decompress(table.read_bytes()).decode().strip()[1:-1]
    with open(folder / "long.m", "w") as file:
        file.writelines(["{", *([rules, ","] * COPIES)[:-1], "}"])
    for label, path in (("tth2l_b16", table), (f"tth2l_b16 × {COPIES}", folder / "long.m")):
        check(label, "tth2l_b16", path, folder, "--set", "mt2=1", "--no-certificate")


def main():
    if not outside.FOLDER.is_dir():
        print("skipped: ../shared/outside is absent")
        return 0
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        try:
            costs = {name: check(name, *outside.paths(name), folder) for name in outside.TABLES}
            large = check(f"kira_linear × {COPIES}", *enlarged(*outside.paths("kira_linear"), folder), folder)
            long_coefficients(folder)
        except RunError as error:
            print(error)
            return 1
    small = costs["kira_linear"]
    print(
        f"{COPIES} times the rules: {large.cpu / small.cpu:.1f} × the time, "
        f"{large.peak / small.peak:.1f} × the memory"
    )
    return 0
