import os

import pytest

from tests.support import SHARED_DATA


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "data" in item.fixturenames:
            item.add_marker("slow")


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings, which is kept outside the repository."""
    if "PVSCOUT_TEST_DATA" not in os.environ and not SHARED_DATA.exists():
        pytest.skip("needs the real recordings, which are not distributed; PVSCOUT_TEST_DATA names their folder")
    assert SHARED_DATA.is_dir(), f"the real recordings are not at {SHARED_DATA}"
    return SHARED_DATA
