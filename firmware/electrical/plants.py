"""Whether a log is of the plant whose days a store holds under the same names."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count

import numpy as np

from firmware.electrical.kept_logs import KeptLogs
from firmware.electrical.performance import performance_id
from firmware.records import PERFORMANCE
from sync import Store
from telemetry import DAY, Day, Diagnosis, Readings

_SAME_ENERGY = 0.01  # Two exports of one day differ by less, and two plants seldom do.
_LEAST_AGREEING = 0.4  # The share of days that even a corrected log leaves as they were.


def site_for(store: Store, site: str | None, plant: Mapping[str, Readings], diagnosis: Diagnosis) -> str | None:
    """`site`, unless the log plainly contradicts its days. Then `site (2)`, or the next that it does not."""
    names = (_numbered(site, number) for number in count(1))
    return next(name for name in names if not _contradicts(store, name, plant, diagnosis))


def is_shared_name(store: Store, site: str | None, plant: Mapping[str, Readings]) -> bool:
    """Whether another plant with these units has come under this name before."""
    ids = (performance_id(_numbered(site, 2), unit) for unit in plant)
    return any(store.record(PERFORMANCE, store.device_id, id) for id in ids)


def _numbered(site: str | None, number: int) -> str | None:
    return site if number == 1 else f"{site or 'unnamed'} ({number})"


def _contradicts(store: Store, site: str | None, plant: Mapping[str, Readings], diagnosis: Diagnosis) -> bool:
    kept, energies = KeptLogs(store.directory).read(site, plant), list[tuple[float, float]]()
    for unit, readings in plant.items():
        by_sample = list(_by_sample(kept[unit], readings)) if unit in kept else []
        energies += by_sample or _by_day(store, site, unit, diagnosis.days or diagnosis.months)
    agreeing = sum(abs(old - new) <= _SAME_ENERGY * max(old, new) for old, new in energies)
    return agreeing < _LEAST_AGREEING * len(energies)


def _by_sample(old: Readings, new: Readings) -> Iterator[tuple[float, float]]:
    """Each day's sums where both have output. A false outage is what a corrected log most often mends."""
    name = "ac_power" if old.ac_power is not None and new.ac_power is not None else "dc_power"
    if getattr(old, name) is None or getattr(new, name) is None:
        return
    time, *places = np.intersect1d(old.time, new.time, return_indices=True)
    powers = np.array([getattr(each, name)[at] for each, at in zip((old, new), places, strict=True)])
    both = (powers > 0).all(axis=0)
    days = np.unique(time[both] // DAY, return_inverse=True)[1]
    yield from zip(*(np.bincount(days, each[both]).tolist() for each in powers), strict=True)


def _by_day(store: Store, site: str | None, unit: str, days: Sequence[Day]) -> list[tuple[float, float]]:
    """A log may begin or end in the middle of a day, so those days are left out."""
    held = store.record(PERFORMANCE, store.device_id, performance_id(site, unit))
    old = {day.date: day.energy for day in (held.days[1:-1] if held else ())}
    new = [day for day in days if day.unit == unit][1:-1]
    return [(energy, day.energy) for day in new if day.energy and (energy := old.get(day.date))]
