import pickle

import pytest

from telemetry import EwmaChart


def feed(chart, residuals, start=0):
    """Chart a residual every 10 minutes against 1200 W, and return the alarms that ended."""
    ended = [chart.update(600 * step, 1 / 6, residual, 1200) for step, residual in enumerate(residuals, start)]
    return list(filter(None, ended))


def test_the_average_follows_the_formula():
    chart = EwmaChart(weight=0.1, limit=0.0498)
    feed(chart, [0.1, -0.05])
    assert chart.average == pytest.approx(0.1 * -0.05 + 0.9 * 0.01)


def test_an_episode_runs_from_the_first_low_sample_to_the_last():
    (episode,) = feed(EwmaChart(0.1, 0.0498), [0] * 10 + [-0.1] * 20 + [0] * 20)
    assert (episode.start, episode.end) == (6000, 18000)
    assert episode.lost == pytest.approx(20 * 120 / 6)


def test_a_few_wild_samples_raise_nothing():
    chart = EwmaChart(0.1, 0.0498)
    assert feed(chart, [0, -0.9, -0.9, -0.9] + [0] * 30) == []
    assert chart.alarm is None


def test_a_saved_chart_resumes_its_episode():
    chart = EwmaChart(0.1, 0.0498)
    feed(chart, [-0.1] * 4)
    resumed = pickle.loads(pickle.dumps(chart))
    feed(resumed, [-0.1] * 6, start=4)
    assert resumed.alarm.start == 0
