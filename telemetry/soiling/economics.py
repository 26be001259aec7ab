"""How often washing pays while no rain falls. `revenue` is the clean plant's for a day, and `cost` one washing's."""

from dataclasses import dataclass

import numpy as np

from telemetry.inputs import Array

_HORIZON = 3650  # days
_CHANGES = (0.8, 1.2)


@dataclass(frozen=True)
class Interval:
    """The number of days between washes that costs least."""

    days: float
    cost_share: float  # washing and dirt together, over what is earned
    sensitivity: dict[str, tuple[float | None, ...]]  # the days with the rate, price or cost 20 % lower and higher


def best_interval(revenue: float, rate: float, cost: float) -> Interval | None:
    """None if washing does not pay within ten years."""
    if not (best := _search(revenue, rate, cost)):
        return None
    varied = {
        "rate": [_search(revenue, rate * change, cost) for change in _CHANGES],
        "price": [_search(revenue * change, rate, cost) for change in _CHANGES],
        "cost": [_search(revenue, rate, cost * change) for change in _CHANGES],
    }
    return Interval(*best, {name: tuple(each and each[0] for each in pair) for name, pair in varied.items()})


def days_until_due(since_cleaning: Array, revenue: float, rate: float, cost: float) -> int | None:
    """Days after the last of these daily ratios until dirt has cost as much as washing; 1 if it has already."""
    ahead = since_cleaning[-1] * np.exp(-rate * np.arange(1, _HORIZON))
    lost = revenue * (np.sum(1 - since_cleaning) + np.cumsum(1 - ahead))
    return 1 + int(np.argmax(lost >= cost)) if lost[-1] >= cost else None


def _search(revenue: float, rate: float, cost: float) -> tuple[float, float] | None:
    if rate <= 0:
        return None
    days = np.arange(10, 10 * _HORIZON) / 10
    earned = -revenue * np.expm1(-rate * days) / rate
    shares = (cost + revenue * days - earned) / earned
    best = int(shares.argmin())
    return (float(days[best]), float(shares[best])) if best < days.size - 1 and earned[best] > cost else None
