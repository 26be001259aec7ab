"""The short run of what the benchmark does at length."""

import pytest

from tests.sync import faults

pytestmark = pytest.mark.slow


def test_cuts_and_kills_lose_nothing_and_double_nothing(tmp_path):
    outcome = faults.run(tmp_path, records=3000, faults=14, seed=6)
    assert (outcome.lost, outcome.doubled, outcome.confirmed_early) == (0, 0, 0)
    assert (outcome.faults.total(), set(outcome.faults)) == (14, set(faults.FAULTS))
