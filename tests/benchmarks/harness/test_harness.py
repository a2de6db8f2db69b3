"""The benchmark is not run by the tests, but its checks must be able to fail."""

import sys
from xml.etree import ElementTree

import pytest

from reduce.family import ONE, Coefficient

from ..__main__ import main
from .answers import confirm
from .plot import plot
from .process import RunError, run_once
from .workloads import BY_NAME, Workload

BUBBLE = Workload("bubble_dots", "bubble", ((2, 2),))
# G(2,2)/G(1,1) from the Gamma functions, and the same as FIRE writes it, at qq = 1.
RIGHT = Coefficient.parse("(d-3)*(d-6)/qq^2")
TABLE = '{{{1,{{2,"d^2-9*d+18"}}},{2,{{2,"1"}}}},{{1,{1,{2,2}}},{2,{1,{1,1}}}}}'


@pytest.mark.parametrize("how", ["FIRE", "Laporta"])
def test_a_wrong_answer_is_refused(tmp_path, how):
    workload, table = BUBBLE, tmp_path / "answer.tables"
    table.write_text(TABLE)
    table = table if how == "FIRE" else None
    target, master = workload.family.integral(2, 2), workload.family.integral(1, 1)
    assert confirm(workload, {target: {master: RIGHT}}, table) == how
    for wrong in ({master: -RIGHT}, {master: RIGHT * Coefficient.symbol("qq")}, {}, {target: ONE}):
        with pytest.raises(RunError, match="WRONG"):
            confirm(workload, {target: wrong}, table)


def test_the_numbers_of_targets():
    names = ("static_a_128", "double_box_rank4", "nonplanar_3loop_dots", "diamond")
    assert [len(set(BY_NAME[name].targets)) for name in names] == [128, 15, 36, 5456]


def test_peak_memory_is_the_command_s_own(tmp_path):
    small, large = (run_once([sys.executable, "-S", "-c", f"b'x' * {n}"], tmp_path, 60) for n in (1, 10**8))
    assert small.peak < 3e7
    assert 1e8 < large.peak < 1.3e8


@pytest.mark.parametrize(
    ("program", "limit", "message"),
    [
        ("raise SystemExit('no luck')", 60, "exit code 1: no luck"),
        ("while True: pass", 0.2, "stopped after 0.2 s"),
    ],
)
def test_a_run_that_fails_has_no_time(tmp_path, program, limit, message):
    with pytest.raises(RunError, match=message):
        run_once([sys.executable, "-S", "-c", program], tmp_path, limit)


def test_the_time_axis_is_logarithmic():
    drawing = ElementTree.fromstring(plot("title", {"ours": {1: 0.1, 2: 1, 3: 10}, "theirs": {}}))
    low, middle, high = (float(circle.get("cy")) for circle in drawing.findall("{*}circle"))
    assert low - middle == pytest.approx(middle - high, abs=0.2)
    assert low > high


def test_a_workload_by_name_gives_a_table(capsys):
    assert main(["static_a_examples"]) == 0
    assert "\n| `static_a_examples` | " in capsys.readouterr().out
