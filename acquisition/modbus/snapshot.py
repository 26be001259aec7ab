"""Turn what a device's registers say into one set of readings."""

from collections.abc import Iterable
from statistics import fmean, median

from acquisition.modbus.model_reader import PointValues
from acquisition.modbus.models import STATES, ModelPoints
from acquisition.modbus.registers import Values

_DC = ("dc_power", "dc_voltage", "dc_current")
_VOLTAGES_AGREE = 0.02
_NOT_A_BITFIELD = 1 << 31  # SunSpec: with the top bit set, the others mean nothing
# A hybrid inverter lists its battery among its inputs, as StCha and StDisCha. Charging counts as positive.
_BATTERY_LABELS = {b"stch": 1, b"stdi": -1, b"batt": -1}


class Snapshot:
    """One poll. Keys are "" for the device and "dc1", "dc2"... for its inputs."""

    def __init__(self) -> None:
        self.state: str | None = None
        self.events: dict[str, tuple[str, ...]] = {}
        self._own: PointValues = {}
        self._inputs: dict[str, Values] = {}
        self._blocks = 0
        self._lists_a_battery = False

    def add(self, layout: ModelPoints, own: PointValues, blocks: list[PointValues]) -> None:
        """One SunSpec model."""
        self.add_events("", _flagged(layout, own.pop("events", [])))
        self._add_state(layout, own.pop("state", []), own.pop("switched_on", []))
        self.add_own(own)
        for block in blocks:
            if not layout.blocks_are_inputs:
                self.add_own(block)
                continue
            self._blocks += 1
            values = {name: _first(block.get(name)) for name in _DC}
            if sign := _BATTERY_LABELS.get(_label(block)):
                self._lists_a_battery = True
                power = _with_power(values)["dc_power"]
                self.add_own({"battery_power": [] if power is None else [sign * power]})
                continue
            if values["dc_voltage"] is None and values["dc_current"] is not None:
                values["dc_voltage"] = _first(own.get("dc_voltage"))  # a combiner's strings are in parallel
            self.add_input(f"dc{self._blocks}", values)
            self.add_events(f"dc{self._blocks}", _flagged(layout, block["events"]))

    def add_own(self, samples: PointValues) -> None:
        for name, values in samples.items():
            self._own.setdefault(name, []).extend(values)

    def add_input(self, key: str, values: Values) -> None:
        self._inputs[key] = _with_power(dict.fromkeys(_DC) | values)

    def add_events(self, key: str, words: Iterable[str]) -> None:
        if events := {*words, *self.events.get(key, ())}:
            self.events[key] = tuple(sorted(events))

    def inputs_with_values(self) -> set[str]:
        return {key for key, values in self._inputs.items() if any(value is not None for value in values.values())}

    def inputs_above(self, amps: float) -> set[str]:
        return {key for key, values in self._inputs.items() if (values["dc_current"] or 0) > amps}

    def readings(self, fitted: set[str]) -> dict[str, Values]:
        """The device, and those of its inputs that are known to exist."""
        inputs = {key: values for key, values in self._inputs.items() if key in fitted}
        device = {name: _summary(name, samples) for name, samples in self._own.items()}
        line_voltage = device.pop("line_voltage", None)
        if line_voltage and not device.get("ac_voltage"):
            device["ac_voltage"] = line_voltage
        if self.state in ("off", "fault") and device.get("ac_power") is None:
            device["ac_power"] = 0.0  # the device itself says that it delivers nothing
        if self._inputs:
            for name, total in _totals(list(inputs.values())).items():
                if device.get(name) is None or self._lists_a_battery:  # its own totals then include the battery
                    device[name] = total
        return {"": _with_power(device), **inputs}

    def _add_state(self, layout: ModelPoints, states: list[float], switched_on: list[float]) -> None:
        named = dict(enumerate(STATES, layout.first_state)).get(int(states[0])) if states else None
        self.state = self.state or named or ("off" if switched_on == [0] else None)


def _flagged(layout: ModelPoints, flags: list[float]) -> set[str]:
    bits = int(flags[0]) if flags and flags[0] < _NOT_A_BITFIELD else 0
    return {word for bit, word in layout.events.items() if bits >> bit & 1}


def _label(block: PointValues) -> bytes:
    return b"".join(int(word).to_bytes(2) for word in block.get("label", ())).lower()


def _first(samples: list[float] | None) -> float | None:
    return samples[0] if samples else None


def _summary(name: str, samples: list[float]) -> float | None:
    if samples and name in ("ac_voltage", "line_voltage"):
        return max(samples)  # the highest phase is the one that makes an inverter throttle
    if samples and name in ("irradiance", "module_temp"):
        return median(samples)
    if samples and name == "battery_power":
        return sum(samples)  # charging and discharging may each have a register
    return _first(samples)


def _with_power(values: Values) -> Values:
    voltage, current = values.get("dc_voltage"), values.get("dc_current")
    if values.get("dc_power") is None and voltage is not None and current is not None:
        return values | {"dc_power": voltage * current}
    return values


def _totals(inputs: list[Values]) -> Values:
    totals: Values = dict.fromkeys(_DC)
    for name in ("dc_power", "dc_current"):
        # A sum that lacks one input would look like a lost string.
        if known := _all_known(inputs, name):
            totals[name] = round(sum(known), 6)
    live = [values for values in inputs if values["dc_current"] or values["dc_power"]]
    voltages = _all_known(live or inputs, "dc_voltage")
    if voltages and max(voltages) - min(voltages) <= _VOLTAGES_AGREE * max(voltages):
        totals["dc_voltage"] = fmean(voltages)
    return totals


def _all_known(inputs: list[Values], name: str) -> list[float]:
    known = [value for values in inputs if (value := values[name]) is not None]
    return known if len(known) == len(inputs) else []
