"""What tests and benchmarks need from outside the repository."""

import os
from pathlib import Path

import pytest

SHARED_DATA = Path(os.environ.get("PVSCOUT_TEST_DATA", Path(__file__).resolve().parents[2] / "shared/data"))


def require(present, reason):
    """For what `.ci/run` installs: skip on a developer's machine, but never let CI pass without it."""
    if present:
        return
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


def matching(folder, pattern):
    """The paths that match, in order. A loop over none would pass without testing anything, so that is a failure."""
    paths = sorted(folder.glob(pattern))
    assert paths, f"nothing matches {pattern} in {folder}"
    return paths
