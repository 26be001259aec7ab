"""Simulated readings, and ways to spoil them."""

from dataclasses import replace
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from telemetry import Readings

LIMA = ZoneInfo("America/Lima")


def june(day, hour=0):
    return datetime(2026, 6, day, tzinfo=LIMA) + timedelta(hours=hour)


def healthy(seed=0, minutes=5, noise=0.015, clouds=False, days=21):
    """A 5 kWp unit, whose physics differs a little from the model's."""
    random = np.random.default_rng(seed)
    seconds = np.arange(0, days * 86400, minutes * 60)
    sun = 1000 * np.maximum(0, -np.cos(2 * np.pi * seconds / 86400))
    on_array = at_sensor = sun
    if clouds:
        shade = np.repeat(random.choice([1, 1, 0.6, 0.3], sun.size), 4)[: sun.size]
        on_array, at_sensor = sun * np.roll(shade, 1), sun * shade  # each cloud reaches the sensor first
    module_temp = random.uniform(10, 25, days)[seconds // 86400] + 0.028 * on_array
    power = 4.8 * on_array * (1 - 0.0036 * (module_temp - 25)) * (1 + noise * random.standard_normal(sun.size))
    return Readings(june(1).timestamp() + seconds, irradiance=at_sensor, module_temp=module_temp, ac_power=power)


def between(readings, start, end):
    return (readings.time >= start.timestamp()) & (readings.time < end.timestamp())


def scaled(readings, factor, start, end, quantity="ac_power"):
    values = getattr(readings, quantity) * np.where(between(readings, start, end), factor, 1)
    return replace(readings, **{quantity: values})


def hour_of_day(readings):
    return (readings.time - june(1).timestamp()) / 3600 % 24


def only(readings, rows):
    return Readings(**{name: values[rows] for name, values in vars(readings).items() if values is not None})
