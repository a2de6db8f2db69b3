from math import prod
from random import Random

import pytest
from flint import fmpz_mpoly, fmpz_mpoly_ctx

from reduce.exact.blackbox import Recording, run_here
from reduce.exact.modular import lift, random_point
from reduce.exact.reconstruction import monomials, reconstruct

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


@pytest.mark.parametrize("case", CASES)
def test_functions_come_back_exactly(case):
    others, texts = CASES[case]
    ring, random = fmpz_mpoly_ctx.get(("x", 1 + others), "lex"), Random(case)
    fractions = [(fmpz_mpoly(top, ring), fmpz_mpoly(bottom, ring)) for top, bottom in texts]
    recording = Recording(random_point(random, others))
    outputs = [recording.quotient(str(top), str(bottom), ring.names()) for top, bottom in fractions]
    letters, functions = reconstruct(recording.box(outputs, run_here), random)
    for (top, bottom), (content, powers, degrees, values) in zip(fractions, functions, strict=True):
        rest = ring.from_dict(dict(zip(monomials(others, degrees), values, strict=True)))
        above = prod(
            (x**n for x, n in zip(letters, powers, strict=True) if n > 0), start=rest * content.numerator
        )
        below = prod(
            (x**-n for x, n in zip(letters, powers, strict=True) if n < 0), start=content.denominator
        )
        assert above * bottom == below * top


def test_a_number_that_looks_small_modulo_the_first_prime_is_not_accepted():
    first = random_point(Random(1), 0).prime
    recording = Recording(random_point(Random(2), 0))
    _, (function,) = reconstruct(recording.box([recording.fraction(first + 3, 1)], run_here), Random(1))
    assert function.content == first + 3


def test_lifting_finds_a_common_denominator_and_refuses_noise():
    prime = 2**50 - 27
    assert lift([-5 * pow(6, -1, prime) % prime, 0, pow(4, -1, prime)], prime) == ([-10, 0, 3], 12)
    random = Random(0)
    assert lift([random.randrange(prime) for _ in range(8)], prime) is None
