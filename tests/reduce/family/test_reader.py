from fractions import Fraction

import pytest

from reduce import Coefficient, InputError, build_family, fix_invariants, read_family

FAMILY = """\
name: heavy
loop_momenta: [k]
external_momenta: [p, v]
propagators: ["k^2 - m2", "(k+p)^2", "v*k - i0"]
scalar_products: {"p^2": s, "v^2": 1, "(p+v)^2": s + 1/2}
masters: {T: [1, 0, 0]}
point: {s: -3/2}
"""


@pytest.fixture
def read(tmp_path):
    def read(old="", new=""):
        assert old in FAMILY
        (path := tmp_path / "heavy.yaml").write_text(FAMILY.replace(old, new) if old else FAMILY + new)
        return read_family(path)

    return read


def meaning(family):
    propagators = [(p.products, p.constant, p.i0) for p in family.propagators]
    return family.name, family.invariants, propagators, family.gram, family.masters, family.point, family.cut


S, M2 = Coefficient.symbol("s"), Coefficient.symbol("m2")
MEANING = (
    "heavy",
    ("m2", "s"),
    [({(0, 0): 1}, -M2, 1), ({(0, 0): 1, (0, 1): 2}, S, 1), ({(0, 2): 1}, 0, -1)],
    ((S, Fraction(-1, 4)), (Fraction(-1, 4), 1)),
    {(1, 0, 0): "T"},
    {"s": Fraction(-3, 2)},
    (),
)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", ""),
        ("", "\n\n# the end\nnumerators:\ncut: ~\n"),
        ("\n", "\r\n"),
        ("name:", "\ufeff---\nname:"),
        (": ", ":\t"),
        (": ", ":\u00a0"),
        ("-", "−"),
        ("^", "**"),
        ("^2", "²"),
        ('"', "'"),
        ('"', ""),
        ('"(k+p)^2"', "“(k+p)^2”"),
        ("(k+p)^2", "k.k + 2 k.p + p.p"),
        ("(k+p)^2", "k^2+2k.p+s"),
        ("(k+p)^2", "(k+p).(p+k)"),
        ("(k+p)^2", "(-k-p)*(-k-p) + i0"),
        ("v*k - i0", "0.5 (2 v).k - I*0"),
        ("1/2", "0.5"),
        ("-3/2", "-1.5"),
        ('"v^2": 1', '"v^2": 1, "v.v": 1.0'),
        (' ["k^2 - m2", "(k+p)^2", "v*k - i0"]', "\n\t- k^2 - m2  # heavy\n\t- (k+p)^2\n\n\t- v*k - i0"),
    ],
)
def test_spellings_of_one_family(read, old, new):
    assert meaning(read(old, new)) == MEANING


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"v^2": 1, ', "", r"p\*v is missing; add it"),
        ('"v^2": 1', '"v^2": 1, "v*v": 2', r"scalar product 'v\*v': 2 contradicts .* give 1"),
        ('"v^2": 1', '"v^2": 1, "v^2": 2', r"line 5: the key 'v\^2' is repeated"),
        ('"v^2": 1', '"v^2": 1, "k*v": 0', "holds a loop momentum"),
        ('"v^2": 1', '"v^2": 1, "q^2": 0', "list any other under"),
        ('"v^2": 1', '"v^2": d', "d is the dimension"),
        ("(k+p)^2", "(k+p)^3", r"propagator 2 '\(k\+p\)\^3': this is cubic"),
        ("(k+p)^2", "k^2*k.p", "cubic"),
        ("(k+p)^2", "k+p", "this is a vector"),
        ("(k+p)^2", "(k+q)^2", "a momentum is added to a scalar"),
        ("(k+p)^2", "1/k^2", "division by a momentum"),
        ("(k+p)^2", "p^2", "no loop momentum"),
        ("(k+p)^2", "k^2-k.k", "no loop momentum"),
        ("(k+p)^2", "k^2+2kp", r"write k\.p"),
        ("(k+p)^2", "(k+p^2", "ends early"),
        ("v*k - i0", "-(v*k + i0)", "i0 may only end"),
        ("v*k - i0", "v*k - i*eps", "write i0"),
        ("propagators", "propagator", "did you mean propagators"),
        ("name: heavy\n", "", "the key name is missing"),
        ("name: heavy", "name: heavy quark", "not a name"),
        ("name: heavy", "name: [a]", "single value"),
        ("", "name: other\n", "line 8: the key 'name' is repeated"),
        ("[k]", "k", "expected a list"),
        ("[k]", "[]", "at least one loop momentum"),
        ("[k]", "[k, k]", "listed twice"),
        ("[k]", "[d]", "reserved"),
        ("[k]", "[k, a, b, c, e, f]", "limit of 22"),
        ("[k]", "[k", "line 3: not YAML"),
        ("[1, 0, 0]", "[1, 0]", "2 indices, but heavy takes 3"),
        ("[1, 0, 0]", "[1, 0, 0.5]", "whole number"),
        ("[1, 0, 0]", "[101, 0, 0]", "limit of 100"),
        ("[1, 0, 0]", "[1, 0, 0], U: [1, 0, 0]", "listed twice"),
        ("T:", '"\\e[2J":', "control character"),
        ("T:", '"\\UFFFFFFFF":', "out of range"),
        ("T:", "\x07:", "line 6: .*control character"),
        ("{s: -3/2}", "{t: 1}", "'t' is not an invariant"),
        ("{s: -3/2}", "{s: m2}", "not a number"),
        ("{s: -3/2}", "[1]", "expected a mapping"),
        ("", "cut: [0]", "from 1 to 3"),
        ("", "cut: [1, 1]", "distinct"),
        ("", "cut: &a [*a]", "nested past"),
        pytest.param("", "cut: " + "[" * 5000, "nested past", id="deep"),
        ("", "cut: !!python/object/apply:os.getcwd [x]", "whole number"),
        ("", "---\nname: other", "line 8: not YAML"),
        (FAMILY, "# nothing", "empty"),
        (FAMILY, "[1, 2]", "key: value"),
    ],
)
def test_bad_families_name_the_file_the_place_and_the_remedy(read, old, new, message):
    with pytest.raises(InputError, match=rf"heavy\.yaml.*{message}"):
        read(old, new)


def test_numerators_are_completed():
    family = build_family("sunrise", ["k", "l"], ["p"], ["k^2", "l^2", "(k+l-p)^2"], {"p^2": "s"})
    assert (family.lines, family.completed, family.is_dependent) == (3, 2, False)
    assert [p.text for p in family.propagators[3:]] == ["(k-l)^2", "(k-p)^2"]


@pytest.mark.parametrize(
    ("propagators", "signs"),
    [
        (["k^2", "v*k"], [1, 1]),
        (["v*k", "m-k^2"], [-1, -1]),
        (["-k^2", "(k+v)^2"], [-1, 1]),
        (["-k^2", "v*k + i0"], [-1, 1]),
        (["k^2 - i*0", "v*k"], [-1, 1]),
    ],
)
def test_signs_of_i0(propagators, signs):
    assert [p.i0 for p in build_family("f", ["k"], ["v"], propagators, {"v^2": "1"}).propagators] == signs


def test_fixing_invariants(read):
    family = fix_invariants(read(), {"s": 2})
    assert (family.invariants, family.fixed, family.point) == (("m2",), {"s": 2}, {})
    assert family.propagators[1].constant == family.gram[0][0] == 2
    with pytest.raises(InputError, match="'t' is not an invariant"):
        fix_invariants(family, {"t": 1})
    with pytest.raises(InputError, match="degenerate"):
        fix_invariants(read("v*k", "m2*v*k"), {"m2": 0})
    with pytest.raises(InputError, match="division by zero"):
        fix_invariants(read("v*k", "v*k/m2"), {"m2": 0})
