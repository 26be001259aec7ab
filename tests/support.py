"""What tests and benchmarks need from outside the repository."""

import os
from pathlib import Path

import pytest

SHARED_DATA = Path(os.environ.get("PVSCOUT_TEST_DATA", Path(__file__).resolve().parents[2] / "shared/data"))


def require(present, reason):
    """Skip on a developer's machine, but never let CI pass on tests that did not run."""
    if present:
        return
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)
