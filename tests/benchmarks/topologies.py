"""`check --no-numerics` on random two- and three-loop graphs: every one must agree, at two loops within 10
s."""

import json
import sys
import tempfile
from pathlib import Path
from statistics import median

import yaml

from tests.properties.topologies import draw_topology

from .harness.process import RunError, run_once
from .harness.runs import IBPCHECK

COUNTS = {2: 170, 3: 30}
MOST_SECONDS = {2: 10, 3: 3600}


def check(topology, folder):
    """The CPU seconds of the command. Raises RunError unless both engines and the certificate agree."""
    (folder / "family.yaml").write_text(yaml.safe_dump(topology.entries), encoding="utf-8")
    words = ["check", "family.yaml", ",".join(map(str, topology.target)), "--no-numerics", "--format", "json"]
    cost = run_once([*IBPCHECK, *words, "--require", "laporta,certificate", "--jobs", 1], folder, 3600)
    (item,) = json.loads(cost.output)["items"]
    if not item["checks"]["baikov"].get("source"):
        raise RunError("Baikov's engine did not make the reduction")
    return cost.cpu


def main(seeds=None):
    failed = False
    with tempfile.TemporaryDirectory() as folder:
        for loops, count in COUNTS.items():
            seconds = []
            for seed in range(count) if seeds is None else seeds[loops]:
                try:
                    seconds.append(check(draw_topology(seed, loops), Path(folder)))
                    print(f"{loops} loops, seed {seed}: {seconds[-1]:.1f} s", file=sys.stderr, flush=True)
                except RunError as error:
                    print(f"{loops} loops, seed {seed}: {error}", flush=True)
                    failed = True
            if seconds:
                late = sum(each > MOST_SECONDS[loops] for each in seconds)
                print(
                    f"{loops} loops: {len(seconds)} agree; median {median(seconds):.1f} s, "
                    f"longest {max(seconds):.1f} s; {late} over {MOST_SECONDS[loops]} s"
                )
    return int(failed)
