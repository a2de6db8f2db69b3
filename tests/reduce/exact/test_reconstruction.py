"""Functions that FLINT has written down must come back exactly from their values."""

from itertools import combinations_with_replacement
from math import gcd, prod
from random import Random

import pytest
from flint import fmpz_mpoly, fmpz_mpoly_ctx
from hypothesis import given, settings
from hypothesis import strategies as st

from reduce.exact import _kernel
from reduce.exact.blackbox import Part, Recording, run_here
from reduce.exact.modular import lift, random_point
from reduce.exact.reconstruction import reconstruct

CASES = {
    "linear factors": (
        0,
        [("(x0-4)^3*(3*x0-10)*(x0^2+7)", "12*(2*x0-7)^2*(x0+1)"), ("5", "7"), ("x0^40+1", "1")],
    ),
    "irreducible denominator": (0, [("x0", "(x0^2-5*x0+2)^2*(x0^3+x0+1)")]),
    "large numbers": (0, [(f"{7**90}*x0^2+{5**70}*x0-1", f"{3**80}*({2**70}*x0-{11**30})")]),
    "one invariant": (1, [("x0*x1^3-2", "x1^2*(x1-4)^3*(x0-3)"), ("x1+1", "(x1^2+x1+1)*(x0-4)")]),
    "mixed denominator": (1, [("x1+x0", "(x0*x1-3*x1+x0^2)^2*(x0-5)*(x1+2)")]),
    "large mixed factors": (1, [("1", f"(x0+{2**40}*x1)*(x0+{3**40}*x1+1)")]),
    "threshold": (2, [("x0*x1-x2", "(x1^2+x2^2+1-2*x1-2*x2-2*x1*x2)^2*x2"), ("x0", "(x1-x2)*(x0*x2+x1)")]),
    "three invariants": (3, [("x1*x2*x3+x0", "(x1+x2+x3-1)*(x1*x2-x3)"), ("x3^4", "x0")]),
}


def ring_with(others):
    return fmpz_mpoly_ctx.get(("x", 1 + others), "lex")


def box_of(fractions, random, run=run_here):
    ring = fractions[0][0].context()
    recording = Recording(random_point(random, ring.nvars() - 1))
    outputs = [recording.quotient(str(top), str(bottom), ring.names()) for top, bottom in fractions]
    return recording.box(outputs, run)


def printed(ring, packed):
    """A remainder as FLINT reads the kernel's text, and whether the kernel doubts that it is irreducible."""
    printer = _kernel.Printer(ring.names(), range(1, ring.nvars()), [])
    ((text, unproved),) = printer.print([], [("1", "1", [], [])], [packed])
    polynomial, word = fmpz_mpoly(text, ring), text.removeprefix("-")
    assert str(fmpz_mpoly(word, ring)).replace(" ", "") == word.strip("()")
    assert unproved in ("", word)
    return polynomial, bool(unproved)


def assert_come_back(fractions, random, box=None):
    ring = fractions[0][0].context()
    factors, functions = reconstruct(box or box_of(fractions, random), random)
    for (top, bottom), (numerator, denominator, packed, powers) in zip(fractions, functions, strict=True):
        remainder = printed(ring, packed)[0]
        assert remainder.content() == gcd(numerator, denominator) == 1
        pairs = list(zip(factors, powers, strict=True))
        above = prod((x**n for x, n in pairs if n > 0), start=remainder * numerator)
        below = prod((x**-n for x, n in pairs if n < 0), start=denominator)
        assert above * bottom == below * top


def sparse(ring, random, terms, degree, bits):
    monomials = [
        [random.randint(0, degree) * (random.random() < 0.6) for _ in ring.gens()] for _ in range(terms)
    ]
    return ring.from_dict({tuple(m): random.choice((1, -1)) * random.randint(1, 2**bits) for m in monomials})


def dense(ring, random, degree, bits):
    choices = combinations_with_replacement(range(ring.nvars() + 1), degree)
    monomials = [tuple(map(choice.count, range(ring.nvars()))) for choice in choices]
    return ring.from_dict({m: random.choice((1, -1)) * random.randint(1, 2**bits) for m in monomials})


def with_shared_denominators(numerators, factors, random):
    one = numerators[0].context().constant(1)
    return [
        (top * random.choice([one, *factors]), prod((x ** random.randint(0, 2) for x in factors), start=one))
        for top in numerators
    ]


@pytest.mark.parametrize("case", CASES)
def test_functions_come_back_exactly(case, instruction_set):
    others, texts = CASES[case]
    ring = ring_with(others)
    assert_come_back(
        [(fmpz_mpoly(top, ring), fmpz_mpoly(bottom, ring)) for top, bottom in texts], Random(case)
    )


@pytest.mark.parametrize("variables", range(1, 11))
@settings(max_examples=6, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 2**32), st.sampled_from([2, 40, 130]))
def test_random_sparse_functions_come_back(variables, seed, bits):
    ring, random = ring_with(variables - 1), Random(seed + variables)
    numerators = [sparse(ring, random, random.randint(1, 30), random.randint(1, 12), bits) for _ in range(4)]
    factors = [sparse(ring, random, random.randint(1, 4), 2, random.choice((2, bits))) for _ in range(3)]
    assert_come_back(with_shared_denominators(numerators, factors, random), random)


@pytest.mark.parametrize("variables", range(1, 11))
@settings(max_examples=3, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 2**32), st.sampled_from([2, 70]))
def test_random_dense_functions_come_back(variables, seed, bits):
    ring, random = ring_with(variables - 1), Random(seed + variables)
    numerators = [dense(ring, random, random.randint(1, 1 + 20 // variables), bits) for _ in range(2)]
    factors = [dense(ring, random, 2 if variables < 7 else 1, 3), dense(ring, random, 1, bits)]
    fractions = with_shared_denominators(numerators, factors, random) if variables < 5 else None
    assert_come_back(fractions or list(zip(numerators, factors, strict=True)), random)


def test_the_samples_follow_the_terms_and_not_the_degrees():
    ring, random, samples = ring_with(9), Random(0), []

    def run(stage, function, tasks):
        if function.__name__ == "replay_columns":
            samples.extend(len(task[3][0]) // 80 * max(task[-1]) for task in tasks)
        return run_here(stage, function, tasks)

    fractions = [(sparse(ring, random, 20, 10, 8), sparse(ring, random, 5, 5, 8))]
    assert_come_back(fractions, random, box_of(fractions, random, run))
    assert 0 < sum(samples) < 20_000  # a full grid has 11^10 points


@pytest.mark.parametrize("others", [0, 1, 3])
def test_a_part_is_read_at_lower_dimensions(others):
    ring, random = ring_with(others), Random(others)
    top, bottom = dense(ring, random, 3, 60), dense(ring, random, 1, 4)
    point = random_point(random, others)
    inner, outer = Recording(point), Recording(point)
    read = outer.attach(Part(*inner.part([[(0, inner.quotient(str(top), str(bottom), ring.names()))]], 2)))
    lower = [ring.gen(0) - 4, *ring.gens()[1:]]
    fractions = [(top, bottom), (top.compose(*lower), bottom.compose(*lower))]
    assert_come_back(fractions, random, outer.box([read(0, shift)[0][1] for shift in (0, 2)], run_here))


def test_a_number_that_looks_small_modulo_the_first_prime_is_not_accepted():
    first = random_point(Random(1), 0).prime
    recording = Recording(random_point(Random(2), 0))
    _, (function,) = reconstruct(recording.box([recording.fraction(first + 3, 1)], run_here), Random(1))
    assert (function.numerator, function.denominator) == (first + 3, 1)


def test_a_numerator_is_proved_irreducible_only_if_it_is():
    random, proved, irreducible = Random(0), 0, 0
    for _ in range(200):
        ring = ring_with(random.randint(0, 3))
        parts = [sparse(ring, random, random.randint(2, 5), 3, 3) for _ in range(random.randint(1, 2))]
        (function,) = reconstruct(box_of([(prod(parts), ring.constant(1))], random), random)[1]
        remainder, is_doubted = printed(ring, function.remainder)
        is_irreducible = [n for _, n in remainder.factor()[1]] == [1]
        is_proved = not is_doubted and not remainder.is_constant()
        assert is_irreducible or not is_proved, remainder
        proved, irreducible = proved + is_proved, irreducible + is_irreducible
    assert proved > 0.8 * irreducible > 40


def test_lifting_finds_a_common_denominator_and_refuses_noise():
    prime = 2**50 - 27
    assert lift([-5 * pow(6, -1, prime) % prime, 0, pow(4, -1, prime)], prime) == ([-10, 0, 3], 12)
    random = Random(0)
    assert lift([random.randrange(prime) for _ in range(8)], prime) is None
