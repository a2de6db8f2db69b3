"""The tables that the benchmark prints, in Markdown."""

import json
import sys
from contextlib import suppress
from statistics import median

from .answers import confirm, confirm_by_ratracer, read_answer
from .plot import plot
from .workloads import BY_NAME, FOUR_LOOPS, LARGE_FAMILIES, MANY_SCALES, static_a_tower

NONE = "–"
TURNS = 9
CHECK = ("check", "--no-numerics", "--require", "laporta")
BESIDE_RATRACER = ("ibpcheck, s", "MB", "Generator + Ratracer, s", "Ratracer / ibpcheck", "Goal")


def workloads(runs, chosen):
    rows = []
    for workload in chosen:
        outcome = runs.outcome(workload)
        ours, fire, forcer = outcome.ours, outcome.fire, outcome.forcer
        goal = f"{workload.ratio}×" + (f", {workload.megabytes} MB" if workload.megabytes else "")
        if ours and fire:
            is_small = ours.peak < (workload.megabytes or float("inf")) * 1e6
            goal = _judged(goal, fire.cpu >= workload.ratio * ours.cpu and is_small)
        rows.append(
            [
                f"`{workload.name}`",
                *_cost(ours),
                *_cost(fire),
                _ratio(fire, ours),
                goal,
                _cost(forcer)[0],
                _ratio(forcer, ours),
                outcome.checked,
            ]
        )
    header = ["Workload", "ibpcheck, s", "MB", "FIRE, s", "MB", "FIRE / ibpcheck", "Goal", "Forcer, s"]
    _table("Reduction", [*header, "Forcer / ibpcheck", "Checked by"], rows)


def check(runs):
    """Reducing and checking, against FIRE's reducing alone."""
    workload = BY_NAME["static_a_threes"]
    ours = runs.ibpcheck(workload, *CHECK)
    fire = runs.outcome(workload).fire if runs.arguments.fire else None
    goal = _judged("5×", fire.cpu > 5 * ours.cpu) if ours and fire else "5×"
    header = ["Workload", "`check --no-numerics`, s", "MB", "FIRE's reduction, s", "FIRE / ibpcheck", "Goal"]
    row = [f"`{workload.name}`", *_cost(ours), _cost(fire)[0], _ratio(fire, ours), goal]
    _table("Reduction with its Laporta check", header, [row])


def index(runs):
    """static_a (n,…,n). FIRE stops at n = 4, where it takes minutes and gigabytes."""
    outcomes = {n: runs.outcome(static_a_tower(n), peers=n <= 4) for n in range(1, 7)}
    rows = [[str(n), *_cost(o.ours), *_cost(o.fire), o.checked, NONE] for n, o in outcomes.items()]
    if sixes := outcomes[6].ours:
        rows[-1][-1] = _judged("60 s, 2000 MB", sixes.cpu < 60 and sixes.peak < 2e9)
    _table("`static_a` (n,…,n)", ["n", "ibpcheck, s", "MB", "FIRE, s", "MB", "Checked by", "Goal"], rows)
    curves = {
        "ibpcheck": {n: o.ours.cpu for n, o in outcomes.items() if o.ours},
        "FIRE": {n: o.fire.cpu for n, o in outcomes.items() if o.fire},
    }
    if runs.arguments.plot and curves["ibpcheck"]:
        runs.arguments.plot.write_text(plot("Reduction of static_a (n,…,n)", curves), encoding="utf-8")


def jobs(runs):
    """Two processes against one, by the clock: the medians of runs that take turns."""
    chosen, rows = [LARGE_FAMILIES[-1]], []
    with suppress(FileNotFoundError):
        chosen += [
            entry.workload(runs.arguments.workloads) for entry in MANY_SCALES if entry.name == "xbox2l2m"
        ]
    for workload in chosen:
        costs = [runs.ibpcheck(workload, "reduce", jobs=count) for count in (1, 2) * TURNS]
        if not all(costs):
            continue
        if len({cost.output for cost in costs}) > 1:
            runs.failures.append(f"{workload.name}: WRONG: --jobs 2 changes the answer")
            continue
        one, two = (median(cost.wall for cost in costs[start::2]) for start in (0, 1))
        rows.append([f"`{workload.name}`", _number(one), _number(two), f"{one / two:.2f}×"])
    _table("Two cores", ["Workload", "`--jobs 1`, elapsed s", "`--jobs 2`, elapsed s", "Gain"], rows)


def four_loops(runs):
    """A dotted top-level integral of a four-loop massless propagator. The second command checks the first."""
    reduced, checked = (runs.ibpcheck(FOUR_LOOPS, *words) for words in (["reduce"], CHECK))
    rows = [["`reduce`", *_cost(checked and reduced)], ["`check --no-numerics`", *_cost(checked)]]
    _table(f"`{FOUR_LOOPS.name}` {','.join(map(str, FOUR_LOOPS.targets[0]))}", ["Command", "s", "MB"], rows)


def large_families(runs):
    """Only d is symbolic. The default method, which is Baikov's, and Laporta's, beside Ratracer."""
    rows = []
    for workload in LARGE_FAMILIES:
        ours, by_laporta = (
            runs.ibpcheck(workload, "reduce", *words) for words in ((), ("--method", "laporta"))
        )
        peer = runs.ratracer(workload, workload.settings)
        if not ours or json.loads(ours.output)["method"] != "baikov":
            runs.failures.append(f"{workload.name}: Baikov's engine did not finish")
            continue
        if (
            by_laporta
            and json.loads(by_laporta.output)["reductions"] != json.loads(ours.output)["reductions"]
        ):
            runs.failures.append(f"{workload.name}: WRONG: the two methods differ")
        label, checked = f"{workload.name}, checking the answer", None
        if peer:
            how = runs.attempt(label, confirm_by_ratracer, workload, ours.output, peer.table)
            checked = runs.ibpcheck(workload, *CHECK, table=peer.table)
        else:
            how = runs.attempt(label, confirm, workload, read_answer(workload, ours.output))
        if how:
            beside = _beside_ratracer(workload, ours, peer)
            rows.append([f"`{workload.name}`", *beside, _cost(by_laporta)[0], _cost(checked)[0], how])
    header = [
        "Workload",
        *BESIDE_RATRACER,
        "`--method laporta`, s",
        "Check of Ratracer's table, s",
        "Checked by",
    ]
    _table("Large families", header, rows)


def many_scales(runs):
    """Everything is symbolic. Ratracer has one scale set to 1, and is stopped once the ratio is shown."""
    rows = []
    for entry in MANY_SCALES:
        if runs.arguments.only and entry.name not in runs.arguments.only:
            continue
        try:
            workload = entry.workload(runs.arguments.workloads)
        except FileNotFoundError:
            print(
                f"{entry.name} is left out: give the folder of its targets with --workloads", file=sys.stderr
            )
            continue
        if not (ours := runs.ibpcheck(workload, "reduce")):
            continue
        table = runs.folder() / "answer.json"
        table.write_text(ours.output)
        if checked := runs.ibpcheck(workload, *CHECK, "--no-certificate", table=table):
            peer = entry.ratio and runs.ratracer(workload, [(entry.unit, 1)], entry.ratio * ours.cpu)
            rows.append([f"`{entry.name}`", *_beside_ratracer(workload, ours, peer), _cost(checked)[0]])
    _table("Many scales", ["Workload", *BESIDE_RATRACER, "Check of the answer, s"], rows)


SECTIONS = {s.__name__: s for s in (large_families, many_scales, check, index, jobs, four_loops)}


def _beside_ratracer(workload, ours, peer):
    if not peer:
        return [*_cost(ours), NONE, NONE, NONE]
    stopped = ">" * (peer.table is None)
    is_met = peer.cpu >= workload.ratio * ours.cpu and ours.peak < (workload.megabytes or float("inf")) * 1e6
    goal = f"{workload.ratio}×" + (f", {workload.megabytes} MB" if workload.megabytes else "")
    times = f"{_number(peer.generator)} + {stopped}{_number(peer.ratracer)}"
    return [*_cost(ours), times, stopped + _ratio(peer, ours), _judged(goal, is_met)]


def _number(value):
    return f"{value:.{2 if value < 10 else 1 if value < 100 else 0}f}"


def _cost(cost):
    return [_number(cost.cpu), f"{cost.peak / 1e6:.0f}"] if cost else [NONE, NONE]


def _ratio(theirs, ours):
    return f"{_number(theirs.cpu / ours.cpu)}×" if theirs and ours else NONE


def _judged(goal, is_met):
    return f"{goal}: {'met' if is_met else '**missed**'}"


def _table(title, header, rows):
    """Columns with nothing in them are left out."""
    columns = [column for column in zip(header, *rows, strict=True) if set(column[1:]) != {NONE}]
    lines = [f"| {' | '.join(cells)} |" for cells in zip(*columns, strict=True)]
    print(f"### {title}\n", lines[0], "|---" * len(columns) + "|", *lines[1:], "", sep="\n", flush=True)
