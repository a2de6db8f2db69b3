from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crosscheck.runtime.serialisation import decode, encode
from reduce import Integral

ATOMS = st.one_of(
    st.none(),
    st.booleans(),
    st.integers(),
    st.sampled_from([2**63, 2**63 - 1, -(2**63), -(2**63) - 1, 127, 128, -128]),
    st.floats(),
    st.complex_numbers(),
    st.text(st.sampled_from("aé\0\ud800ε")),
    st.binary(),
)
PLAIN = st.recursive(
    ATOMS,
    lambda inner: st.lists(inner) | st.lists(inner).map(tuple) | st.dictionaries(st.integers(), inner),
    max_leaves=12,
)


@settings(deadline=None, max_examples=60)
@given(PLAIN)
def test_values_come_back_with_their_types(value):
    assert repr(decode(encode(value))) == repr(value)


def test_integers_at_the_edge_of_a_word_and_far_past_it():
    for value in ([2**63 - 1, -(2**63)], (2**63, 0), [-(2**63) - 1], 7**20000):
        assert decode(encode(value)) == value


def test_values_that_python_calls_equal_stay_apart():
    values = [1, True, 1.0, 1 + 0j, 0.0, -0.0, (1,), [1], (True,), "1", b"1", ((1,), 2), (1, (2,)), (), []]
    assert len({encode(value) for value in values}) == len(values)


def test_sharing_of_objects_does_not_show():
    word = "ab"
    assert encode([word, word]) == encode([word, "".join(["a", "b"])])


@pytest.mark.parametrize("value", [Fraction(1, 2), {1}, [Integral("F", (1,))], bytearray(b"a")])
def test_other_data_is_refused(value):
    with pytest.raises(TypeError, match="is not plain data"):
        encode(value)


def test_cut_or_lengthened_bytes_are_refused():
    data = encode({"a": [1, 2], "b": (None, 2.5, b"xyz")})
    for damaged in (*(data[:length] for length in range(len(data))), data + b"\0"):
        with pytest.raises(ValueError, match="not plain data"):
            decode(damaged)
