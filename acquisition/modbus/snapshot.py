"""Turn the points of a device's models into one set of readings."""

from statistics import fmean, median

from acquisition.modbus.model_reader import PointValues
from acquisition.modbus.models import STATES, ModelPoints
from acquisition.modbus.registers import Values

_DC = ("dc_power", "dc_voltage", "dc_current")
_VOLTAGES_AGREE = 0.02
_NOT_A_BITFIELD = 1 << 31  # SunSpec: with the top bit set, the others mean nothing


class Snapshot:
    """One poll. Keys are "" for the device and "dc1", "dc2"... for its inputs."""

    def __init__(self) -> None:
        self.state: str | None = None
        self.events: dict[str, tuple[str, ...]] = {}
        self._own: PointValues = {}
        self._inputs: dict[str, Values] = {}
        self._blocks = 0

    def add(self, layout: ModelPoints, own: PointValues, blocks: list[PointValues]) -> None:
        self._add_events("", layout, own.pop("events", []))
        self._add_state(layout, own.pop("state", []), own.pop("switched_on", []))
        self._merge(own)
        for block in blocks:
            if not layout.blocks_are_inputs:
                self._merge(block)
                continue
            self._blocks += 1
            if _is_battery(block):
                continue
            key = f"dc{self._blocks}"
            self._add_events(key, layout, block["events"])
            values = {name: _first(block.get(name)) for name in _DC}
            if values["dc_voltage"] is None and values["dc_current"] is not None:
                values["dc_voltage"] = _first(own.get("dc_voltage"))  # a combiner's strings are in parallel
            self._inputs[key] = _with_power(values)

    def inputs_with_values(self) -> set[str]:
        return {key for key, values in self._inputs.items() if any(value is not None for value in values.values())}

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
                if device.get(name) is None:
                    device[name] = total
        return {"": _with_power(device), **inputs}

    def _merge(self, samples: PointValues) -> None:
        for name, values in samples.items():
            self._own.setdefault(name, []).extend(values)

    def _add_state(self, layout: ModelPoints, states: list[float], switched_on: list[float]) -> None:
        named = dict(enumerate(STATES, layout.first_state)).get(int(states[0])) if states else None
        self.state = self.state or named or ("off" if switched_on == [0] else None)

    def _add_events(self, key: str, layout: ModelPoints, flags: list[float]) -> None:
        bits = int(flags[0]) if flags and flags[0] < _NOT_A_BITFIELD else 0
        if words := {word for bit, word in layout.events.items() if bits >> bit & 1}:
            self.events[key] = tuple(sorted(words.union(self.events.get(key, ()))))


def _is_battery(block: PointValues) -> bool:
    """A hybrid inverter lists its battery among its inputs, as StCha and StDisCha."""
    label = b"".join(int(word).to_bytes(2) for word in block.get("label", ()))
    return label.lower() in (b"stch", b"stdi", b"batt")


def _first(samples: list[float] | None) -> float | None:
    return samples[0] if samples else None


def _summary(name: str, samples: list[float]) -> float | None:
    if samples and name in ("ac_voltage", "line_voltage"):
        return max(samples)  # the highest phase is the one that makes an inverter throttle
    if samples and name in ("irradiance", "module_temp"):
        return median(samples)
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
