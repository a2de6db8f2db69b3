import pytest

from crosscheck.report.matrix import diagonal_blocks, matrix_of


@pytest.mark.parametrize(
    ("patterns", "sizes"),
    [
        ([[0], [0, 1], [0, 1, 2]], [1, 1, 1]),
        ([[0, 1, 2], [1, 2], []], [1, 1, 1]),
        ([[0], [0, 2], [1], [1]], [1, 2, 1]),
        ([[2], [1], [3], [0], [4]], [4, 1]),
    ],
)
def test_blocks_hold_the_rows_that_depend_on_each_other(patterns, sizes):
    assert list(map(len, diagonal_blocks(patterns))) == sizes


def test_other_reports_have_no_matrix(mixed):
    assert matrix_of(mixed.items) is None
