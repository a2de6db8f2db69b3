from itertools import permutations
from random import Random

import pytest

from reduce import build_family
from reduce.symmetry import Symmetries
from reduce.symmetry.canonical import canonical_form


@pytest.mark.parametrize("seed", range(20))
def test_forms_are_equal_exactly_for_permuted_polynomials(seed):
    random = Random(seed)
    one, other = ({tuple(random.randrange(2) for _ in range(3)): 1 for _ in range(3)} for _ in range(2))

    def images(terms):
        return [{tuple(m[a] for a in order) for m in terms} for order in permutations(range(3))]

    (form, orders), (theirs, _) = (canonical_form(list(p.items()), range(3), [0] * 3) for p in (one, other))
    assert (form == theirs) == (set(other) in images(one))
    assert len(orders) == images(one).count(set(one))


def static(name, line):
    return build_family(name, ["k"], ["v"], ["k^2-m", line], {"v^2": "1"})


def relations(*families, ignore_i0=False):
    sectors = [(family.name, 0b11) for family in families]
    return Symmetries(families, sectors, Random(0), ignore_i0).relations(dict.fromkeys(sectors, 0))


def test_a_rescaled_line_gives_its_factor():
    a, b = static("a", "v*k+w"), static("b", "-2*v*k+2*w")
    ((first, second),) = (list(relation.items()) for relation in relations(a, b))
    assert (first[0], second[0], second[1] / first[1]) == (a.integral(1, 1), b.integral(1, 1), -2)


def test_the_other_i0_is_no_symmetry():
    a, b = static("a", "v*k+w+i0"), static("b", "v*k+w-i0")
    assert relations(a, b) == []
    assert {a.integral(1, 1): 1, b.integral(1, 1): -1} in relations(a, b, ignore_i0=True)
