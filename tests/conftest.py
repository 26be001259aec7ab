import pytest

from tests.support import SHARED_DATA, require


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings, which is kept outside the repository."""
    require(SHARED_DATA.is_dir(), f"the real recordings are not at {SHARED_DATA}; set PVSCOUT_TEST_DATA")
    return SHARED_DATA
