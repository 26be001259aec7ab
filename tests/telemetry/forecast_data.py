"""Simulated plants and failure histories, whose truth is known."""

import numpy as np

from telemetry import Readings

HOUR, DAY = 3600, 86_400
START = 1_780_272_000  # 2026-06-01, UTC


def inverter(days=30, seed=0, losses=()):
    """An hourly log. Each loss is a day, a first hour, a number of hours and the share that is lost."""
    sky, own = np.random.default_rng(1), np.random.default_rng(seed)
    time = START + HOUR * np.arange(24.0 * days)
    irradiance = 1000 * np.sin(np.pi * (time % DAY / HOUR - 5.5) / 12).clip(0) * sky.uniform(0.6, 1, time.size)
    air = 22 + irradiance / 150 + sky.normal(0, 2, time.size)
    module = air + 0.03 * irradiance
    power = np.minimum(10 * irradiance * (1 - 0.004 * (module - 25)), 7000) * own.normal(1, 0.01, time.size)
    for day, hour, length, share in losses:
        power[24 * day + hour : 24 * day + hour + length] *= 1 - share
    return Readings(time, irradiance=irradiance, air_temp=air, module_temp=module, ac_power=power)


def damp_failures(seed=0, assets=6, days=1460, effect=1.0):
    """Lives that humid seasons shorten, each as asset, start and end; and the daily weather."""
    random = np.random.default_rng(seed)
    time = START + DAY * np.arange(float(days))
    humidity = 60 + 30 * np.sin(2 * np.pi * np.arange(days) / 365) + random.normal(0, 4, days)
    stress = np.cumsum(np.exp(effect * (humidity - 60) / 30))
    lives = []
    for asset in range(assets):
        day = int(random.integers(60))
        while (end := int(np.searchsorted(stress, stress[day] + 1 + 80 * random.weibull(6)))) < days:
            lives.append((f"T{asset}", time[day], time[end]))
            day = end
    return lives, Readings(time, humidity=humidity, wind_speed=random.gamma(4, 1, days))
