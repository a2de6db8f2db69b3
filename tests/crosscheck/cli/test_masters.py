import json

import pytest


def masters(ibpcheck, *words):
    code, printed, _ = ibpcheck("masters", *words, "--format", "json")
    assert code == 0
    return json.loads(printed)


@pytest.mark.parametrize("method", ["baikov", "laporta"])
def test_the_kite_has_two_sunsets_that_a_symmetry_merges(ibpcheck, method):
    plain = masters(ibpcheck, "kite", "--method", method, "--no-symmetries")
    assert (plain["format"], plain["method"], plain["merged"]) == (1, method, [])
    found = sorted(master["indices"] for master in plain["masters"])
    assert found == [[0, 1, 1, 0, 1], [1, 0, 0, 1, 1], [1, 1, 1, 1, 0]]
    merged = masters(ibpcheck, "kite", "--method", method)["merged"]
    assert merged == [{"family": "kite", "indices": [1, 0, 0, 1, 1], "equals": "kite[0,1,1,0,1]"}]


def test_the_hierarchy_names_only_the_nearest_masters_below(ibpcheck):
    above = {master["label"]: set(master["above"]) for master in masters(ibpcheck, "static_a")["masters"]}
    assert (above["I1"], above["I21"], above["I3"]) == ({"I21", "I22"}, {"I3"}, set())


def test_the_text_and_the_completed_numerators(ibpcheck, tmp_path):
    family = "{name: T, loop_momenta: [k, l], propagators: [k^2 - a, l^2 - a]}"
    (tmp_path / "family.yaml").write_text(family)
    assert ibpcheck("masters", tmp_path / "family.yaml") == (
        0,
        "1 master\n  T[1,1,0]\n",
        "ibpcheck: T is completed by the numerator (k-l)^2\n",
    )
    assert ibpcheck("masters", tmp_path / "family.yaml", "--set", "a=0")[:2] == (0, "0 masters\n")
