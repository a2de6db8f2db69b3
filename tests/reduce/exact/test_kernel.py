"""The kernel against python-flint and Python's own integers."""

from array import array
from random import Random

import pytest
from flint import fmpz_mpoly_ctx, nmod_mat, nmod_mpoly_ctx, nmod_poly
from hypothesis import given, settings
from hypothesis import strategies as st

from reduce.exact import _kernel
from reduce.exact.modular import random_point

LARGEST_PRIME = 2**50 - 27
seeds = given(st.integers(0, 2**32))
often = settings(max_examples=60, deadline=None, derandomize=True, database=None)


def pack(rows):
    return array("Q", [x for row in rows for x in row]).tobytes()


def unpack(data, width):
    values = list(memoryview(data).cast("Q"))
    return [values[i : i + width] for i in range(0, len(values), width)]


def replay(program, prime, point, rows):
    """The program at one point of slow inputs, with these rows as its source 0."""
    outputs = range(memoryview(program).cast("I")[1])
    return _kernel.rows(
        [_kernel.Replay(program, outputs, False, False)],
        prime,
        (pack([[0, *point]]), 1 + len(point)),
        [(pack(rows), len(rows))],
        len(rows),
    )


def solved_by_flint(matrix, prime):
    """Each pivot's rule, with the highest columns eliminated first."""
    width = len(matrix[0])
    echelon, rank = nmod_mat([row[::-1] for row in matrix], prime).rref()
    rules = {}
    for row in echelon.tolist()[:rank]:
        (pivot, _), *rest = [(width - 1 - j, int(-x)) for j, x in enumerate(row) if x]
        rules[pivot] = dict(rest)
    return rules


@often
@seeds
def test_elimination_and_its_replay_equal_flint(seed):
    random = Random(seed)
    prime, x, (s,) = random_point(random, 1)
    height, width = random.randint(1, 14), random.randint(1, 18)
    entries = [
        [
            [random.randint(-3, 3) for _ in range(3)] if random.random() < 0.35 else [0, 0, 0]
            for _ in range(width)
        ]
        for _ in range(height)
    ]
    entries.append(
        [[a + b for a, b in zip(*pair, strict=True)] for pair in zip(entries[0], entries[-1], strict=True)]
    )

    def matrix(x, s, prime):
        return [[(a + b * x + c * s) % prime for a, b, c in row] for row in entries]

    tape = _kernel.Tape(prime, True)
    inputs = (1, tape.fast_input(0, 0, 0, x), tape.slow_input(0, s))
    rows = [
        [
            (j, tape.dot(list(zip(inputs, map(tape.constant, entry), strict=True))))
            for j, entry in enumerate(row)
        ]
        for row in entries
    ]
    rules = tape.eliminate(rows)
    assert {p: {j: tape.value(h) for j, h in rule} for p, rule in rules} == solved_by_flint(
        matrix(x, s, prime), prime
    )

    places = [(pivot, j) for pivot, rule in rules for j, _ in rule]
    program = tape.compile([1, *(handle for _, rule in rules for _, handle in rule)])
    prime, _, (s, *xs) = random_point(random, 1 + random.randint(1, 2 * _kernel.LANES + 3))
    expected = []
    for x in xs:
        solved = solved_by_flint(matrix(x, s, prime), prime)
        expected.append([1, *(solved[pivot][j] for pivot, j in places)])
    assert unpack(replay(program, prime, [s], [[x] for x in xs]), 1 + len(places)) == expected
    for long_runs in (False, True):
        across = _kernel.Replay(program, range(1 + len(places)), True, long_runs)
        for points, count in ((len(xs), 1), (1, len(xs))):
            found = _kernel.rows([across], prime, (pack([[0, s]] * points), 2), [(pack([xs]), count)], count)
            assert unpack(found, 1 + len(places)) == expected


@pytest.mark.parametrize("terms", [2, 6, 7, 8, 15, 100])
def test_long_sums_of_extreme_residues_are_exact(instruction_set, terms):
    prime, random = LARGEST_PRIME, Random(terms)
    tape = _kernel.Tape(prime, True)
    a, b = (tape.fast_input(0, column, 0, 5 + column) for column in (0, 1))
    program = tape.compile([tape.dot([(a, b)] * terms), tape.dot([(a, 1)] * terms)])
    extremes = [0, 1, prime - 1, prime // 2, prime // 2 + 1, *(random.randrange(prime) for _ in range(20))]
    pairs = [(x, y) for x in extremes for y in extremes]
    found = replay(program, prime, [], pairs)
    assert unpack(found, 2) == [[terms * x * y % prime, terms * x % prime] for x, y in pairs]


@pytest.mark.parametrize("count", [1, 17, 700, 1024, 1100])
def test_a_sum_of_geometric_sequences_is_solved(instruction_set, count):
    random = Random(count)
    prime = random_point(random, 0, twos=22).prime
    nodes, *wanted = ([random.randrange(prime) for _ in range(count)] for _ in range(3))
    values = []
    for coefficients in wanted:  # the series of Σ c z/(1 − z x)
        above, below = nmod_poly([], prime), nmod_poly([1], prime)
        for c, z in zip(coefficients, nodes, strict=True):
            factor = nmod_poly([1, prime - z], prime)
            above, below = above * factor + below * (c * z % prime), below * factor
        series = above * below.inverse_series_trunc(count)
        values.append([int(series[j]) for j in range(count)])
    assert _kernel.solve_geometric(prime, nodes, values) == wanted


def test_a_program_holds_only_what_its_outputs_need():
    tape = _kernel.Tape(LARGEST_PRIME, True)
    x = tape.fast_input(0, 0, 0, 7)
    square = power = tape.multiply(x, x)
    before = tape.compile([square])
    for _ in range(100):
        power = tape.multiply(power, x)
    assert tape.compile([square]) == before


def test_a_vanishing_pivot_is_an_error_and_no_number():
    tape = _kernel.Tape(LARGEST_PRIME, True)
    program = tape.compile([tape.inverse(tape.fast_input(0, 0, 0, 7))])
    with pytest.raises(_kernel.SingularError):
        replay(program, LARGEST_PRIME, [], [[3], [0], [5]])


@often
@seeds
def test_polynomials_are_read_as_flint_prints_them(seed):
    random = Random(seed)
    prime, _, values = random_point(random, 3)
    ring = fmpz_mpoly_ctx.get(("x1", "x10", "m_t"), "lex")
    sizes = [1, 10**17, 10**18, 10**36, 10**60]
    terms = {
        tuple(random.randrange(4) for _ in range(3)): random.choice(sizes) * random.randint(-2, 2)
        for _ in range(6)
    }
    polynomial, tape = ring.from_dict(terms), _kernel.Tape(prime, True)
    handles = {name: tape.slow_input(i, values[i]) for i, name in enumerate(ring.names())}
    assert tape.value(tape.evaluate(str(polynomial), handles)) == polynomial(*values) % prime


@pytest.mark.parametrize("shape", ["x*y*(1 + x + y)", "x^3 + y^3 + 1", "x^2*y - 3*x*y + y^2 + 5"])
def test_syzygies_hold_and_none_is_missing(shape):
    prime, degree = LARGEST_PRIME, 3
    ring = nmod_mpoly_ctx.get(("x", "y"), modulus=prime)
    integral = type(fmpz_mpoly_ctx.get(("x", "y")).gen(0))(shape, fmpz_mpoly_ctx.get(("x", "y")))
    polynomial = ring.from_dict({m: int(c) % prime for m, c in integral.terms()})
    parts = [polynomial.derivative(0), polynomial.derivative(1), polynomial]
    tape = _kernel.Tape(prime, False)
    syzygies = _kernel.Syzygies(tape, tape.polynomials(str(integral), ["x", "y"], {}, "")[0])
    found = [(own, field) for own in range(degree + 1) for field in syzygies.next()]

    def monomials(most):
        return [(a, b) for a in range(most + 1) for b in range(most + 1 - a)]

    def rank(rows):
        keys = sorted({key for row in rows for key in row})
        return nmod_mat([[int(row.get(key, 0)) for key in keys] for row in rows], prime).rank()

    for _, field in found:
        assert sum(ring.from_dict({tuple(m): tape.value(h)}) * parts[j] for j, m, h in field) == 0
    ansatz = [
        (ring.from_dict({m: 1}) * parts[j]).to_dict() for j in range(3) for m in monomials(degree - j // 2)
    ]
    multiples = [
        {(j, m[0] + a, m[1] + b): tape.value(h) for j, m, h in field}
        for own, field in found
        for a, b in monomials(degree - own)
    ]
    assert rank(multiples) == len(ansatz) - rank(ansatz)


@often
@seeds
def test_fractions_are_found_with_one_sample_to_spare_and_not_with_fewer(seed):
    random = Random(seed)
    prime = random_point(random, 0).prime
    top, bottom = (
        nmod_poly([random.randrange(1, prime) for _ in range(random.randint(1, 9))], prime) for _ in "ab"
    )
    nodes = [random.randrange(prime) for _ in range(top.degree() + bottom.degree() + 2)]
    column = array("d", [(int(top(x) / bottom(x)) + prime // 2) % prime - prime // 2 for x in nodes])
    fractions = _kernel.Fractions(prime, 1)
    for part, pending in ((slice(1, None), [0]), (slice(1), [])):
        fractions.add(nodes[part], [column[part].tobytes()])
        fractions.fit(False)
        assert fractions.pending == pending
    scale = bottom.leading_coefficient() ** -1
    assert nmod_poly(fractions.numerator(0), prime) == top * scale
    assert nmod_poly(fractions.denominator(0), prime) == bottom * scale


def test_the_kernel_refuses_lists_and_programs_that_do_not_fit_together():
    tape = _kernel.Tape(LARGEST_PRIME, True)
    program = tape.compile([tape.fast_input(0, 0, 0, 3), 1])
    one, two = (_kernel.Replay(program, range(size), True, False) for size in (1, 2))
    point, sources = (pack([[5]]), 1), [(pack([[5]]), 1)]
    with pytest.raises(ValueError, match="differ in their outputs"):
        _kernel.rows([one, two], LARGEST_PRIME, point, sources, 1)
    with pytest.raises(ValueError, match="needs a factor"):
        _kernel.rows([], LARGEST_PRIME, point, sources, 1)
    with pytest.raises(ValueError, match="whole batch"):
        one.run_ahead(LARGEST_PRIME, point, sources)
    with pytest.raises(ValueError, match="differ in length"):
        _kernel.Interpolation(LARGEST_PRIME, [2], 0, -2).sift([b""], [])
