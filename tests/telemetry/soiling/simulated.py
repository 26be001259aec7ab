"""Two years of a daily index under real rain, with the truth beside it."""

import csv
from typing import NamedTuple

import numpy as np

DAYS = 730
PLACES = ("AliceSprings", "Darwin", "Mildura", "Perth", "Woomera")


class Series(NamedTuple):
    index: np.ndarray
    insolation: np.ndarray
    rainy: np.ndarray
    rate: float
    ratio: float


def soiled(rainy, rate, seed=0, noise=0.006):
    random, days = np.random.default_rng(seed), np.arange(rainy.size)
    truth = np.exp(-rate * (days - np.maximum.accumulate(np.where(rainy, days, 0))))
    insolation = (5500 + 1800 * np.cos(2 * np.pi * days / 365)) * np.where(rainy, 0.5, 1)
    index = 0.85 * truth * random.normal(1, noise, days.size)
    return Series(index, insolation, rainy, rate, np.average(truth, weights=insolation))


def under_real_rain(data, periods=range(4), rates=(0.0005, 0.001, 0.002, 0.003)):
    with (data / "soiling/rain_australia.csv").open() as file:
        rows = list(csv.DictReader(file))
    for number, place in enumerate(PLACES):
        rain = np.genfromtxt([row["Rainfall"] or "nan" for row in rows if row["Location"] == place])
        for period in periods:
            for rate in rates:
                yield soiled(rain[period * DAYS :][:DAYS] >= 5, rate, seed=[number, period, round(rate * 1e4)])
