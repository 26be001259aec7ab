"""Tells the units of measure that headers leave out, from the values, and says how sure that is."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from acquisition.logs.energy import counter_rate, is_counter, mean_rate
from acquisition.logs.header import ColumnRoles
from acquisition.logs.names import Meaning
from acquisition.logs.quantities import ENERGIES, QUANTITIES
from acquisition.logs.series import Array

_SMALLEST_PLANT = 100  # W; a plant that peaks under this is logged in kW
_SMALL_INVERTER = 2000  # W; the counters of inverters are in kWh, unless they say otherwise
_LARGEST_INVERTER = 5e7  # W; ten times the largest made
_HOURS_OF_SUN = 6 * 3600  # a log this long is not just of dusk


class ScaleGuess(NamedTuple):
    measured_in: str
    reason: str = ""  # for a warning; none is needed where the standard unit is the only likely one


class LoggerColumns:
    """One logger's columns, on the sorted times of its busiest unit."""

    def __init__(self, layout: ColumnRoles, time: Array, values: dict[int, Array]) -> None:
        self._headers, self._time, self._values = layout.headers, time, values
        self.meanings = layout.measured
        self.reasons: dict[int, str] = {}  # for each column whose unit of measure was assumed
        self.notes: list[str] = []

    def settle(self) -> None:
        for column, meaning in self.meanings.items():
            if meaning.quantity == "energy":
                self.meanings[column] = replace(meaning, quantity=self._kind_of_energy(column))
        self._correct_kilowatts()
        # Power is told from voltage and current, and the rest from power.
        order = {"ac_power": 1, "dc_power": 2, "energy_counter": 2, "interval_energy": 2, "power_limit": 2}
        for column in sorted(self.meanings, key=lambda column: order.get(self.meanings[column].quantity, 0)):
            if self.meanings[column].measured_in is None:
                self._assume(column, self._judge(column))

    def _kind_of_energy(self, column: int) -> str:
        if not is_counter(self._time, self._values[column]):
            return "interval_energy"
        has_power = any(meaning.quantity == "ac_power" for meaning in self.meanings.values())
        if np.ptp(self._time) < 2 * _HOURS_OF_SUN and not has_power:  # in a morning, amounts only rise too
            self.notes.append(f"{self._headers[column]!r} read as a counter, since it rises; [logs.columns] overrides")
        return "energy_counter"

    def _assume(self, column: int, verdict: ScaleGuess) -> None:
        self.meanings[column] = replace(self.meanings[column], measured_in=verdict.measured_in)
        self.reasons[column] = verdict.reason

    def _correct_kilowatts(self) -> None:
        """Some portals head a column kW and fill it with W."""
        columns = [c for c, m in self.meanings.items() if (m.quantity, m.measured_in) == ("ac_power", "kW")]
        inverters = [
            c for c in columns if self.meanings[c].unit.casefold().startswith("inv") and self.meanings[c].rank >= 0
        ]
        if self._peak(inverters) * 1e3 > _LARGEST_INVERTER:
            for column in inverters:
                self._assume(column, ScaleGuess("W", "despite its header, since no inverter is that large"))

    def _judge(self, column: int) -> ScaleGuess:
        quantity, peak = self.meanings[column].quantity, self._peak([column])
        if quantity in ("ac_power", "dc_power"):
            return self._judge_power(column)
        if quantity == "power_limit":
            measure = _matching("W", self._values[column], self._known(self.meanings[column], "ac_power"))
            return ScaleGuess(measure or "W", "to match ac_power" if measure not in (None, "W") else "")
        if quantity in ENERGIES:
            return self._judge_energy(column)
        if quantity.endswith("irradiance") and 0.05 < peak < 1.7:
            if np.ptp(self._time) >= _HOURS_OF_SUN and np.nanmin(self._values[column]) > -0.05:
                return ScaleGuess("kW/m²", f"since it peaks at {peak:.2f}")
            return ScaleGuess("W/m²", f"though it peaks at only {peak:.2f}")
        if quantity == "air_temp" and 62 < peak < 135:
            return ScaleGuess("°F", f"since it reaches {peak:.0f}")
        if quantity.endswith("_temp") and 230 < peak < 380:
            return ScaleGuess("K", f"since it reaches {peak:.0f}")
        if quantity in ("pm2_5", "pm10") and peak > 0.5:
            return ScaleGuess("µg/m³", f"since it reaches {peak:.0f}")
        if quantity in ("soiling_ratio", "performance_index", "power_limit_share") and peak > 2:
            return ScaleGuess("%", f"since it reaches {peak:.0f}")
        return ScaleGuess(QUANTITIES[quantity].standard)

    def _judge_power(self, column: int) -> ScaleGuess:
        meaning, power = self.meanings[column], self._values[column]
        peak = self._peak(c for c, other in self.meanings.items() if other.quantity == meaning.quantity)
        if self._headers[column] == meaning.quantity:  # the plain log, whose units are fixed
            too_small = 0 < peak < _SMALLEST_PLANT and np.ptp(self._time) >= _HOURS_OF_SUN
            return ScaleGuess("W", f"though it peaks at only {peak:.3g}" if too_small else "")
        voltage, current = self._known(meaning, "dc_voltage"), self._known(meaning, "dc_current")
        if voltage is not None and current is not None and (measure := _matching("W", power, voltage * current)):
            return ScaleGuess(measure)
        for other in ("ac_power", "dc_power", "energy_counter", "interval_energy"):
            if measure := _matching("W", power, self._known(meaning, other)):
                return ScaleGuess(measure, f"to match {other}" if measure != "W" else "")
        if counter := self._sibling(meaning, "energy_counter"):
            rate = counter_rate(self._time, self._values[counter[0]])
            if _matching("W", rate, power) == "kW":
                return ScaleGuess("W")
            if _matching("W", power, rate) == "W" and peak < _SMALL_INVERTER:
                return ScaleGuess(
                    "kW", f"a guess: it matches {self._headers[counter[0]]!r}, and counters are mostly in kWh"
                )
        if 0 < peak < _SMALLEST_PLANT:
            return ScaleGuess("kW", f"a guess, since it peaks at {peak:.3g}")
        return ScaleGuess("W", "a guess, since nothing in the file tells W from kW")

    def _judge_energy(self, column: int) -> ScaleGuess:
        meaning = self.meanings[column]
        rate = self._rate(meaning.quantity, self._values[column])
        if measure := _matching("Wh", rate, self._known(meaning, "ac_power")):
            return ScaleGuess(measure)
        return ScaleGuess("kWh", "a guess, since nothing in the file tells Wh from kWh")

    def _sibling(self, of: Meaning, quantity: str) -> list[int]:
        return [c for c, m in self.meanings.items() if (m.quantity, m.unit) == (quantity, of.unit) and m is not of]

    def _known(self, of: Meaning, quantity: str) -> Array | None:
        """The same unit's values of a quantity whose unit of measure is known, in W, V or A."""
        for column in self._sibling(of, quantity):
            if measured_in := self.meanings[column].measured_in:
                return self._rate(quantity, self._values[column] * QUANTITIES[quantity].scales[measured_in].factor)
        return None

    def _rate(self, quantity: str, values: Array) -> Array:
        if quantity not in ENERGIES:
            return values
        return (counter_rate if quantity == "energy_counter" else mean_rate)(self._time, values)

    def _peak(self, columns: Iterable[int]) -> float:
        """Nearly the highest value, since the very highest may be a glitch."""
        known = [values[np.isfinite(values)] for values in (self._values[column] for column in columns)]
        return max((float(np.quantile(values, 0.99, method="lower")) for values in known if values.size), default=0)


def _matching(measure: str, values: Array, reference: Array | None) -> str | None:
    """The multiple of `measure` that brings values to the size of the reference, within a factor of 20."""
    if reference is None:
        return None
    both = (values > 0) & (reference > 0)
    if not both.any():
        return None
    decades = np.median(np.log10(reference[both]) - np.log10(values[both]))
    return next((prefix + measure for n, prefix in enumerate(("", "k", "M")) if abs(decades - 3 * n) < 1.3), None)
