"""Readings for the office: hourly means, a record for each unit and day."""

from collections.abc import Iterator, Mapping
from datetime import datetime, tzinfo
from itertools import groupby

import numpy as np

from firmware.records import Telemetry
from telemetry import Readings


def daily_batches(hourly: Mapping[str, Readings], site: str | None, zone: tzinfo) -> Iterator[Telemetry]:
    for unit, readings in hourly.items():
        columns = {name: each for name, each in vars(readings).items() if name != "time" and each is not None}
        days = [datetime.fromtimestamp(time, zone).date() for time in readings.time]
        for day, places in groupby(range(len(days)), days.__getitem__):
            rows = list(places)
            values = {
                name: tuple(None if np.isnan(value) else round(float(value), 2) for value in each[rows])
                for name, each in columns.items()
            }
            hours = tuple(readings.time[rows].astype(int).tolist())
            yield Telemetry(id=f"{day}:{unit}"[:200], day=day, unit=unit, site=site, hours=hours, values=values)
