"""Power that stays under what the weather should give."""

from collections.abc import Iterator

from telemetry.inputs import Mask
from telemetry.residuals.calibration import Calibration
from telemetry.residuals.chart import Episode, EwmaChart
from telemetry.residuals.samples import Samples
from telemetry.results import Fault, FaultKind


def find_underperformance(samples: Samples, charted: Mask, calibration: Calibration, weight: float) -> Iterator[Fault]:
    """A fault for each episode on the chart of the power residual."""
    chart = EwmaChart(weight, calibration.limit)
    expected = calibration.expected[charted]
    columns = samples.time[charted], samples.hours[charted], samples.power[charted] / expected - 1, expected
    for sample in zip(*(column.tolist() for column in columns), strict=True):
        if ended := chart.update(*sample):
            yield _fault(samples, ended, chart.limit)
    if chart.alarm:
        yield _fault(samples, chart.alarm, chart.limit)


def _fault(samples: Samples, episode: Episode, limit: float) -> Fault:
    return Fault(
        FaultKind.UNDERPERFORMANCE,
        samples.unit.id,
        samples.moment(episode.start),
        samples.moment(episode.end),
        count=None,
        energy_lost=episode.lost,
        detail=(
            f"Power was {100 * episode.lost / episode.expected:.0f} % under what the weather should give "
            f"for {episode.hours:.1f} h of steady sun; the limit is {100 * limit:.0f} %."
        ),
    )
