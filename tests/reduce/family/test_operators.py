import pickle

import pytest

from reduce import Coefficient, InputError, build_family, parse_target
from reduce.family import NotApplicableError, combination_text, single_integral
from reduce.family.operators import Operated

FAMILY = build_family("B", ["k"], ["p"], ["k^2-m", "(k+p)^2"], {"p^2": "s"})
BUBBLE = FAMILY.integral(1, 1)


def read(text):
    return parse_target(text, FAMILY)


def test_the_product_rule_and_that_a_shift_leaves_coefficients_alone():
    assert read("Shift[D[d*s^2*F[1,1], s], 2]") == {
        Operated(BUBBLE, shift=2): Coefficient.parse("2*d*s"),
        Operated(BUBBLE, ["s"], 2): Coefficient.parse("d*s^2"),
    }


def test_spellings_of_repeated_derivatives():
    expected = {Operated(BUBBLE, ["m", "s", "s"]): 1}
    for text in ("D[D[D[F[1,1],s],m],s]", "D[F[1,1], s, s, m]", "D[F[1,1], {s, 2}, m]"):
        assert read(text) == expected


def test_text_and_pickles_are_read_back():
    target = read("D[Shift[F[1,1], -2]/s + F[2,1], s]")
    assert read(combination_text(target)) == pickle.loads(pickle.dumps(target)) == target


def test_it_is_never_taken_for_the_integral():
    (term,) = target = read("D[F[1,1], s]")
    assert term != BUBBLE
    assert single_integral(target) is None
    with pytest.raises(NotApplicableError):
        _ = term.indices


def test_a_family_may_be_called_d():
    family = build_family("D", ["k"], [], ["k^2-m"])
    assert parse_target("D[D[2], m]", family) == {Operated(family.integral(2), ["m"]): 1}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("D[F[1,1]]", "one more entry"),
        ("D[F[1,1], d]", "which d is not; take one of m, s"),
        ("D[F[1,1], 2*s]", "taken by an invariant"),
        ("D[F[1,1], x]", "does not know the name 'x'"),
        ("D[F[1,1], {s, -1}]", "whole number"),
        ("D[F[1,1], {s, 11}]", "limit of order 10"),
        ("Shift[F[1,1], 1]", "even whole number"),
        ("Shift[F[1,1], d]", "even whole number"),
        ("Shift[F[1,1], 2, 2]", "one more entry"),
        ("Shift[Shift[F[1,1], 20], 2]", "limit of 20"),
    ],
)
def test_bad_input(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
