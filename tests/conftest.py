from pathlib import Path

import pytest

import reference
from reduce import read_family


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's files beside the checkout; a test that needs it skips without it."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("../shared is absent")
    return folder


@pytest.fixture(scope="session")
def bundled():
    """A function from the name of a bundled family to the family."""
    return lambda name: read_family(reference.family_path(name))
