"""Which losses are given a cause by their shape."""

import numpy as np
import pytest

from telemetry import Cause, Fault, FaultKind
from telemetry.plant.causes import likely_cause
from telemetry.plant.charted import confirm
from telemetry.plant.peers import Comparison
from tests.telemetry.plant.ideal import codes, everywhere, group_of, ideal, times, totals, when
from tests.telemetry.simulated import on


@pytest.mark.parametrize(
    ("shares", "cause"), [([0.5, 1, 0.6, 1, 0.7, 1], Cause.ARRAY), ([1.1] * 6, None)], ids=["uneven", "a gain"]
)
def test_any_loss_in_daily_totals_is_laid_to_the_array(shares, cause):
    group = group_of(totals(np.r_[np.ones(10), shares]))
    assert likely_cause(group, 0, np.full(16, group.output[0, 0]), slice(10, 16)) is cause


@pytest.mark.parametrize(
    ("kind", "cause"), [(FaultKind.UNDERPERFORMANCE, Cause.SHADE), (FaultKind.OPEN_STRING, Cause.ARRAY)]
)
def test_an_alarm_that_the_charts_have_named_takes_no_cause_from_its_shape(kind, cause):
    well = ideal(10)
    group = group_of(times(well, 0.4, when(well, [4, 5, 6, 7], (8, 11))), well, well)
    alarm = Fault(kind, "a", on(6, 4), on(6, 8), None, 1.0, "")
    standing, _ = confirm(Comparison.of(group), 0, [alarm], np.ones(well.time.size), everywhere(group))
    assert [fault.cause for fault in standing] == [cause]
    assert codes(standing[0]) == (["cause_shade"] if cause is Cause.SHADE else [])


def test_a_loss_in_dim_light_alone_has_no_cause():
    well = ideal(5)
    group = group_of(times(well, 0.5, well.irradiance < 200))
    assert likely_cause(group, 0, 0.999 * well.ac_power / group.scale[0], slice(None)) is None
