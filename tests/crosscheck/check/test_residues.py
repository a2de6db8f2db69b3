"""At d = 100 and qq = 7, bubble[2,1] = −97/7 bubble[1,1] and bubble[2,2] = 97·94/49 bubble[1,1]."""

import pytest

LARGE = 18446744073709551557
POINT = ("--set", "d=100", "--set", "qq=7")


@pytest.fixture
def check(ibpcheck, tmp_path):
    def check(rules, *words):
        (path := tmp_path / "table.m").write_text(f"{{{rules}}}")
        code, output, errors = ibpcheck(
            "check", "bubble", "--table", path, "--no-numerics", "--jobs", "1", *words
        )
        return code, " ".join((output + errors).split())

    return check


def table(prime, sign=1, offset=0):
    first, second = -97 * sign * pow(7, -1, prime) % prime, 97 * 94 * pow(49, -1, prime) % prime + offset
    return f"F[2,1] -> {first}*F[1,1], F[2,2] -> {second}*F[1,1], F[1,0] -> 0"


@pytest.mark.parametrize("prime", [2017, 2**31 - 1, LARGE, 2**127 - 1])
def test_a_modular_table_is_recognised_and_then_checked(check, prime):
    code, text = check(table(prime), *POINT)
    assert (code, f"--prime {prime}" in text) == (2, True)
    code, text = check(table(prime))
    assert (code, "--prime P --set d=VALUE --set qq=VALUE" in text) == (2, True)
    assert check(table(prime), *POINT, "--prime", prime)[0] == 0
    code, text = check(table(prime, offset=1), *POINT, "--prime", prime)
    assert (code, "1 does not hold" in text) == (1, True)


def test_faults_modulo_a_prime(check):
    code, text = check(table(LARGE, sign=-1), *POINT, "--prime", LARGE)
    assert (code, "Holds if the right side changes sign" in text) == (1, True)
    assert check(table(LARGE), *POINT, "--prime", "2^61-1")[0] == 1
    assert check("F[2,1] -> 0", *POINT, "--prime", LARGE)[0] == 1


def test_a_coefficient_that_vanishes_modulo_the_prime_may_be_absent(check):
    assert check("F[2,1] -> 0", *POINT, "--prime", 97)[0] == 0


@pytest.mark.parametrize(
    ("rule", "code"),
    [
        ("F[2,1] -> (2016*d+3)/qq*F[1,1]", 0),
        ("F[2,1] -> (2015*d+3)/qq*F[1,1]", 1),
        ("2018*qq*F[2,1] + (d+2014)*F[1,1]", 0),
        ("2018*qq*F[2,1] + (d+2013)*F[1,1]", 1),
        ("F[2,1] -> 5*F[1,2] + 2013*F[2,1]", 0),
    ],
)
def test_symbolic_residues_relations_and_dependent_masters(check, rule, code):
    assert check(rule, "--prime", 2017)[0] == code


def test_a_pole_modulo_the_prime_is_undecided_and_no_prime_is_refused(check):
    assert check("F[2,1] -> F[1,1]", *POINT, "--prime", 7)[0] == 3
    assert check(table(2017), *POINT, "--prime", 2016)[0] == 2


def test_rounded_numbers_are_no_mismatch_but_wrong_simple_ones_are(check):
    code, text = check("F[2,1] -> -13.857142857142857*F[1,1]", *POINT)
    assert (code, "numbers are rounded" in text) == (2, True)
    assert [check(f"F[2,1] -> {c}*F[1,1]", *POINT)[0] for c in ("-13.5", "-14", "500")] == [1, 1, 1]
