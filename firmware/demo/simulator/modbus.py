"""Simulated SunSpec inverters and an IMT reference cell behind a real Modbus TCP server on loopback."""

import asyncio
import math
import struct
import threading
from collections.abc import Iterable
from typing import TYPE_CHECKING, Self

from acquisition.modbus import LAYOUTS, STATES

if TYPE_CHECKING:
    from pymodbus.server import ModbusTcpServer
    from pymodbus.simulator import SimDevice

_BASE = 40000
_INVERTER_MODEL, _INVERTER_LENGTH = 103, 50
_SIGNED_POINTS = (14, 18, 20, 22, 31, 33, 34, 35, 36)
_SCALE_FACTORS = (6, 13, 15, 17, 19, 21, 23, 26, 28, 30, 32, 37)
_INVERTER_QUANTITIES = {"ac_power", "ac_voltage", "dc_power", "dc_voltage", "dc_current", "inverter_temp"}
_SENSOR_QUANTITIES = {"irradiance", "module_temp"}


class ModbusPlant:
    """Serves at `url` inside a `with` block. A quantity is unknown until it is set."""

    def __init__(self, inverters: Iterable[int], pyranometer: int | None = None) -> None:
        self.url = ""
        self._pyranometer = pyranometer
        device_ids = [*inverters, *([] if pyranometer is None else [pyranometer])]
        if len(set(device_ids)) < len(device_ids):
            raise ValueError("each simulated device needs an id of its own")
        self._values: dict[int, dict[str, float | None]] = {device_id: {} for device_id in device_ids}
        self._registers: dict[int, list[int]] = {}
        for device_id in device_ids:
            self.set(device_id)

    def set(
        self, device_id: int, *, state: str | None = "running", events: Iterable[str] = (), **values: float | None
    ) -> None:
        """Change a device at one stroke. Quantities that are left out stay as they were; None or NaN is unknown."""
        is_sensor = device_id == self._pyranometer
        if unknown := values.keys() - (_SENSOR_QUANTITIES if is_sensor else _INVERTER_QUANTITIES):
            raise ValueError(f"device {device_id} does not measure {', '.join(sorted(unknown))}")
        self._values[device_id].update(values)
        known = {name: float(v) for name, v in self._values[device_id].items() if v is not None and math.isfinite(v)}
        self._registers[device_id] = _imt(known) if is_sensor else _inverter(device_id, known, state, events)

    def __enter__(self) -> Self:
        self._loop = asyncio.new_event_loop()
        self._server = self._loop.run_until_complete(self._listen())
        self._thread = threading.Thread(target=self._loop.run_forever, name="modbus-plant", daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        asyncio.run_coroutine_threadsafe(self._server.shutdown(), self._loop).result()  # type: ignore[no-untyped-call]
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    async def _listen(self) -> "ModbusTcpServer":
        from pymodbus.server import ModbusTcpServer

        server = ModbusTcpServer([self._device(device_id) for device_id in self._values], address=("127.0.0.1", 0))
        await server.serve_forever(background=True)
        assert isinstance(server.transport, asyncio.Server)
        self.url = f"tcp://127.0.0.1:{server.transport.sockets[0].getsockname()[1]}"
        return server

    def _device(self, device_id: int) -> "SimDevice":
        from pymodbus.simulator import DataType, SimData, SimDevice

        async def refresh(_function: int, _base: int, _start: int, _count: int, served: list[int], _: object) -> None:
            latest = self._registers[device_id]
            served[: len(latest)] = latest

        base = 0 if device_id == self._pyranometer else _BASE
        data = SimData(base, values=self._registers[device_id], datatype=DataType.REGISTERS)
        return SimDevice(device_id, [data], action=refresh)


def _imt(values: dict[str, float]) -> list[int]:
    registers = [0] * 9
    registers[0] = max(0, round(values["irradiance"] * 10)) if "irradiance" in values else 0xFFFF
    registers[7] = registers[8] = round(values.get("module_temp", 0) * 10) & 0xFFFF
    return registers


def _inverter(device_id: int, values: dict[str, float], state: str | None, events: Iterable[str]) -> list[int]:
    layout = LAYOUTS[_INVERTER_MODEL]
    points = {point.name: point for point in reversed(layout.points)}  # the first of each name
    model = [_INVERTER_MODEL, _INVERTER_LENGTH] + [0xFFFF] * _INVERTER_LENGTH
    for offset in _SIGNED_POINTS + _SCALE_FACTORS:
        model[offset] = 0x8000
    for name, value in values.items():
        point = points[name]
        assert point.factor_at is not None
        # As on real inverters, the scale factor follows the value.
        exponent = next(exponent for exponent in range(-3, 11) if abs(value) < 32767 * 10.0**exponent)
        raw = round(value / 10.0**exponent)
        model[point.offset] = raw & 0xFFFF if point.type == "int16" else max(raw, 0)
        model[point.factor_at] = exponent & 0xFFFF
    if state:
        model[points["state"].offset] = STATES.index(state) + layout.first_state
    bits = {word: 1 << bit for bit, word in layout.events.items()}
    flags = points["events"].offset
    model[flags : flags + 2] = divmod(sum({bits[word] for word in events}), 0x10000)
    names = struct.pack("32s32s32x32s", b"pvscout", b"Simulated inverter", b"SIM-%03d" % device_id)
    return [0x5375, 0x6E53, 1, 66, *struct.unpack(">64H", names), device_id, 0x8000, *model, 0xFFFF, 0]
