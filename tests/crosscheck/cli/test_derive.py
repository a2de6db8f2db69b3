import json


def test_derive_and_check_what_it_wrote(ibpcheck, tmp_path):
    system = tmp_path / "system.json"
    code, _, notes = ibpcheck("derive", "box", "--format", "json", "-o", system)
    assert code == 0
    assert "integrability: holds" in notes
    assert ibpcheck("check", "box", "--equations", system, "--no-numerics")[0] == 0
    document = json.loads(system.read_text())
    document["matrices"]["s"][2][1] = "0"
    system.write_text(json.dumps(document))
    code, printed, _ = ibpcheck("check", "box", "--equations", system, "--no-numerics")
    assert code == 1
    assert "Row 3, column 2" in printed


def test_a_derivative_by_a_fixed_invariant_is_bad_input(ibpcheck):
    for words in (["derive", "box", "--by", "s"], ["reduce", "box", "D[F[1,1,1,1],s]"]):
        code, _, error = ibpcheck(*words, "--set", "s=1")
        assert code == 2
        assert "s is fixed at 1" in error


def test_equations_stand_alone(ibpcheck):
    code, _, error = ibpcheck("check", "box", "1,1,1,1", "--equations", "system.m")
    assert code == 2
    assert "--equations" in error
