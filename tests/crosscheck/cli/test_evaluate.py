import json
from math import gamma

import pytest

BUBBLE = gamma(-0.3) * gamma(1.3) ** 2 / gamma(2.6) * 2**0.3


def test_json_of_a_value_and_of_a_sum(ibpcheck):
    code, out, _ = ibpcheck(
        "evaluate", "bubble", "1,1", "d*F[1,1]", "--eps", "-3/10", "--set", "qq=-2", "--format", "json"
    )
    document = json.loads(out)
    single, total = document["values"]
    assert (code, document["format"]) == (0, 1)
    assert (single["target"], single["d"], single["point"]) == ([1, 1], "23/5", {"qq": "-2"})
    assert single["value"] == pytest.approx([BUBBLE, 0], rel=1e-14)
    assert 0 < single["error"] < 1e-13
    assert (total["target"], total["expression"]) == (None, "(d)*bubble[1,1]")
    assert total["value"][0] == pytest.approx(4.6 * BUBBLE)


def test_json_of_a_series_states_its_factor(ibpcheck):
    _, out, _ = ibpcheck("evaluate", "bubble", "1,1", "--order", "0", "--set", "qq=1", "--format", "json")
    (entry,) = json.loads(out)["values"]
    assert entry["factor"] == "exp(EulerGamma*eps)"
    assert list(entry["series"]) == ["-1", "0"]
    assert entry["series"]["0"]["value"] == pytest.approx([2, 3.141592653589793])


def test_text_stops_at_the_first_digit_of_the_error(ibpcheck):
    _, out, _ = ibpcheck(
        "evaluate", "kite", "1,1,1,1,1", "1,0,0,0,0", "--set", "d=4", "--set", "qq=-1", "--digits", "4"
    )
    place, kite, zero = out.splitlines()
    value, error = kite.split(" = ")[1].split(" +- ")
    assert place == "at d = 4 (eps = 0), qq = -1"
    assert abs(float(value) + 7.2123414) < float(error) < 10 ** (1 - len(value.split(".")[1]))
    assert zero == "kite[1,0,0,0,0] = 0"


def test_the_number_of_jobs_changes_no_bit(ibpcheck):
    words = ["evaluate", "static_a", "1,1,1,1,1,1,1", "--digits", "6", "--format", "json"]
    one, two = (ibpcheck(*words, "--jobs", jobs)[:2] for jobs in (1, 2))
    assert one == two
    assert one[0] == 0


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        (["--eps", "x"], 2, "--eps: 'x' is not a number"),
        (["--order", "99"], 2, "order 99"),
        (["--order", "0", "--set", "d=3"], 2, "do not fix d"),
        (["--eps", "0"], 3, "has a pole of order 1"),
    ],
)
def test_failures_have_their_exit_code_and_reason(ibpcheck, words, code, message):
    found, out, err = ibpcheck("evaluate", "bubble", "1,1", *words)
    assert (found, out) == (code, "")
    assert message in err


def test_a_limit_gives_the_best_value_so_far(ibpcheck, monkeypatch):
    from crosscheck.runtime import executor
    from reduce.family import LimitError

    stages = iter(range(3))

    def enforce():
        if next(stages, None) is None:
            raise LimitError("the time limit was reached")

    monkeypatch.setattr(executor, "enforce", enforce)
    words = ("evaluate", "kite", "1,1,1,1,1", "--eps", "0", "--set", "qq=-1", "--format", "json")
    code, out, err = ibpcheck(*words)
    (entry,) = json.loads(out)["values"]
    assert (code, entry["stopped"]) == (0, "the time limit was reached")
    assert "best values so far" in err
    assert 1e-9 < entry["error"] < 1e-2
    assert abs(entry["value"][0] + 6 * 1.2020569031595942) <= 3 * entry["error"]
    assert ibpcheck(*words)[0] == 3  # now the limit strikes before there is any value
