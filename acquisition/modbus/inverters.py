"""Inverters that are read by a register map: a maker's preset, or the user's own."""

import tomllib
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from acquisition.errors import DeviceError
from acquisition.modbus.address import Address
from acquisition.modbus.bus import Bus, Buses
from acquisition.modbus.discovery import Identity
from acquisition.modbus.frames import checked_device_id
from acquisition.modbus.register_map import POWERS, InverterRegister, MapReader, check_map
from acquisition.modbus.registers import Values
from acquisition.modbus.snapshot import Snapshot
from acquisition.modbus.sunspec import SunSpecDevice

_MAKERS = Path(__file__).with_name("makers")
INVERTER_PRESETS = ("sunspec", *sorted(file.stem for file in _MAKERS.glob("*.toml")))

_POLLS_PER_CHOICE = 60  # An inverter that is asleep may refuse registers that it has by day.
_STRAY_AMPS = 0.5  # An input with no string on it shows less. One real inverter showed 0.3 A.

_Answers = list[tuple[InverterRegister, float | None]]


class MappedInverter:
    """Like `SunSpecDevice`. Of several maps, for a maker's several families, it takes the first that holds values."""

    identity: Identity | None = None

    def __init__(self, bus: Bus, device_id: int, *maps: Sequence[InverterRegister]) -> None:
        for registers in maps:
            check_map(registers)
        self.state: str | None = None
        self.events: dict[str, tuple[str, ...]] = {}
        self._bus, self._device_id, self._maps = bus, checked_device_id(device_id), maps
        self._read = partial(bus.read, device_id)
        self._reader, self._polls_left = MapReader(()), 0
        self._fitted: set[str] = set()

    def __str__(self) -> str:
        return f"device {self._device_id} at {self._bus.address}"

    def read(self) -> dict[str, Values]:
        """Readings of the device under "", and under "dc1", "dc2"... of the inputs that have carried a current."""
        self.state, self.events = None, {}
        snapshot = _snapshot(self._poll())
        self.state, self.events = snapshot.state, snapshot.events
        self._fitted |= snapshot.inputs_above(_STRAY_AMPS)
        return snapshot.readings(self._fitted)

    def close(self) -> None:
        """Close the connection. The next read opens it again."""
        self._polls_left = 0
        self._bus.close()

    def _poll(self) -> _Answers:
        if self._polls_left and _has_power(answers := self._reader.read(self._read)):
            self._polls_left -= 1
            return answers
        self._polls_left, all_zero = 0, None
        for reader in map(MapReader, self._maps):
            if not _has_power(answers := reader.read(self._read)):
                continue
            if any(value for _, value in answers):
                self._reader, self._polls_left = reader, _POLLS_PER_CHOICE
                return answers
            all_zero = all_zero or answers
        if not all_zero:
            raise DeviceError(f"{self} refuses the registers for power; check the device id, and preset or registers")
        # Some answer for another family's registers with zeros. Even a dark inverter has a grid voltage and an energy.
        if any(register.quantity == "energy" for register, _ in all_zero):
            raise DeviceError(f"{self} gives only zeros; check the device id, and preset or registers")
        return all_zero


InverterDevice = SunSpecDevice | MappedInverter


def open_inverter(
    buses: Buses, url: str, inverter: str | Sequence[InverterRegister] = "sunspec", device_id: int | None = None
) -> InverterDevice:
    """`inverter` is a preset's name or a register map. Nothing is opened before the first read."""
    if not isinstance(inverter, str):
        return MappedInverter(buses.get(url), 1 if device_id is None else device_id, inverter)
    if inverter not in INVERTER_PRESETS:
        raise ValueError(f"there is no preset {inverter!r}; choose from {', '.join(INVERTER_PRESETS)}")
    if inverter == "sunspec":
        return SunSpecDevice(buses.get(url), 1 if device_id is None else device_id)
    maker = tomllib.loads((_MAKERS / f"{inverter}.toml").read_text(encoding="utf-8"))
    maps = [
        [InverterRegister(**family.get("all", {}) | entry) for entry in family["registers"]]
        for family in maker["family"]
    ]
    bus = buses.get(Address.parse(url, **maker.get("timing", {})))
    return MappedInverter(bus, maker["device_id"] if device_id is None else device_id, *maps)


def _has_power(answers: _Answers) -> bool:
    return any(register.quantity in POWERS for register, _ in answers)


def _snapshot(answers: _Answers) -> Snapshot:
    snapshot, inputs = Snapshot(), defaultdict[str, Values](dict)
    for register, value in answers:
        key = f"dc{register.input}" if register.input else ""
        words = [] if value is None else register.words(value)
        if register.quantity == "state":
            snapshot.state = snapshot.state or next(iter(words), None)
        elif register.quantity == "events":
            snapshot.add_events(key, words)
        elif key:
            inputs[key][register.quantity] = value
        else:
            snapshot.add_own({register.quantity: [] if value is None else [value]})
    for key, values in inputs.items():
        snapshot.add_input(key, values)
    return snapshot
