import pytest

from reduce.exact import _kernel

WIDEST_FIRST = ["avx512", "avx2", "portable"]


@pytest.fixture(params=WIDEST_FIRST)
def instruction_set(request):
    """Runs the test with each instruction set that this processor has."""
    if request.param not in _kernel.instruction_sets():
        pytest.skip(f"this processor has no {request.param}")
    _kernel.use_instruction_set(request.param)
    yield
    _kernel.use_instruction_set(min(_kernel.instruction_sets(), key=WIDEST_FIRST.index))
