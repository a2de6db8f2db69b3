"""`check --no-numerics` on random two- and three-loop graphs. Every one must agree."""

import json
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import median

import yaml

from tests.properties.topologies import draw_topology

from .harness.process import RunError, run_once
from .harness.runs import IBPCHECK

COUNTS = {2: 200, 3: 30}


def check(topology, folder):
    """The CPU seconds of the command. Raises RunError unless both engines and the certificate agree."""
    (folder / "family.yaml").write_text(yaml.safe_dump(topology.entries), encoding="utf-8")
    words = ["check", "family.yaml", ",".join(map(str, topology.target)), "--no-numerics", "--format", "json"]
    cost = run_once([*IBPCHECK, *words, "--require", "laporta,certificate", "--jobs", 1], folder, 3600)
    (item,) = json.loads(cost.output)["items"]
    if not item["checks"]["baikov"].get("source"):
        raise RunError("Baikov's engine did not make the reduction")
    return cost.cpu


def main(counts=COUNTS):
    failed, seconds = False, defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        for loops, seed in ((loops, seed) for loops, count in counts.items() for seed in range(count)):
            topology = draw_topology(seed, loops)
            try:
                cost = check(topology, Path(folder))
            except RunError as error:
                print(f"{loops} loops, seed {seed}: {error}", flush=True)
                failed = True
            else:
                print(f"{loops} loops, seed {seed}: {cost:.1f} s", file=sys.stderr, flush=True)
                seconds[loops, len(topology.entries["external_momenta"]) + 1].append(cost)
    for (loops, legs), costs in sorted(seconds.items()):
        print(
            f"{loops} loops, {legs} legs: {len(costs)} agree; median {median(costs):.1f} s, "
            f"longest {max(costs):.1f} s; {sum(cost > 10 for cost in costs)} over 10 s"
        )
    return int(failed)
