"""Pyranometers, reference cells and weather stations."""

from collections.abc import Sequence

from acquisition.errors import DeviceError
from acquisition.modbus.address import Address, Line
from acquisition.modbus.bus import Bus, Buses
from acquisition.modbus.frames import checked_device_id
from acquisition.modbus.presets import PRESETS, Preset
from acquisition.modbus.registers import Register, Values
from acquisition.modbus.sunspec import SunSpecDevice

# Beyond these lies a broken probe or a wrong map. A thermopile does read a little below zero at night.
_POSSIBLE = {
    "irradiance": (-50, 2500),
    "module_temp": (-60, 130),
    "air_temp": (-70, 70),
    "wind_speed": (0, 120),
    "humidity": (0, 105),
}


class WeatherSensor:
    """A sensor with a fixed register map."""

    def __init__(self, bus: Bus, device_id: int, registers: Sequence[Register]) -> None:
        if not registers or len({register.quantity for register in registers}) < len(registers):
            raise ValueError("a register map names at least one quantity, and each only once")
        self._bus = bus
        self._device_id = checked_device_id(device_id)
        self._registers = tuple(registers)

    def read(self) -> Values:
        """The readings by quantity, in W/m², °C and m/s. Raises DeviceError."""
        values: Values = {}
        for register in self._registers:
            words = self._bus.read(self._device_id, register.span.start, len(register.span), register.table)
            values[register.quantity] = register.decode(words)
        return _possible(values)

    def close(self) -> None:
        """Close the connection. The next read opens it again."""
        self._bus.close()


class SunSpecWeather:
    """A weather station with SunSpec models 302, 303 or 307."""

    def __init__(self, bus: Bus, device_id: int) -> None:
        self._device = SunSpecDevice(bus, device_id)

    def read(self) -> Values:
        """The readings by quantity, in W/m², °C and m/s. Raises DeviceError."""
        values = {name: value for name, value in self._device.read()[""].items() if name in _POSSIBLE}
        if not values:
            raise DeviceError(f"{self._device} has no SunSpec weather model (302, 303, 307); check the device id")
        return _possible(values)

    def close(self) -> None:
        """Close the connection. The next read opens it again."""
        self._device.close()


def open_weather(
    buses: Buses, url: str, sensor: str | Sequence[Register], device_id: int | None = None
) -> WeatherSensor | SunSpecWeather:
    """`sensor` is a preset's name or a register map. Nothing is opened before the first read."""
    if isinstance(sensor, str) and sensor not in PRESETS:
        raise ValueError(f"there is no preset {sensor!r}; choose from {', '.join(PRESETS)}")
    preset = PRESETS[sensor] if isinstance(sensor, str) else Preset(tuple(sensor), Line())
    bus = buses.get(Address.parse(url, preset.line))
    if device_id is None:
        device_id = preset.device_id
    if preset.registers is None:
        return SunSpecWeather(bus, device_id)
    return WeatherSensor(bus, device_id, preset.registers)


def _possible(values: Values) -> Values:
    return {
        name: value if value is not None and _POSSIBLE[name][0] <= value <= _POSSIBLE[name][1] else None
        for name, value in values.items()
    }
