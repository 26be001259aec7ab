"""A SunSpec inverter, combiner or weather station."""

from collections import deque
from contextlib import suppress
from functools import partial

from acquisition.errors import DeviceError
from acquisition.modbus.bus import Bus
from acquisition.modbus.discovery import BASES, Identity, discover, has_marker
from acquisition.modbus.frames import SilenceError, checked_device_id
from acquisition.modbus.model_reader import ChangedError, ModelReader
from acquisition.modbus.registers import Values
from acquisition.modbus.snapshot import Snapshot

_POLLS_PER_DISCOVERY = 500  # a model added at the end, or a swapped inverter, moves nothing that a poll would notice


class SunSpecDevice:
    """`state` and `events` are those of the last read, and empty after one that failed."""

    def __init__(self, bus: Bus, device_id: int) -> None:
        self.identity: Identity | None = None
        self.state: str | None = None  # one of models.STATES
        self.events: dict[str, tuple[str, ...]] = {}  # keyed like the readings, where there are any
        self._bus = bus
        self._device_id = checked_device_id(device_id)
        self._read = partial(bus.read, device_id)
        self._bases = deque(BASES)
        self._base_is_known = False
        self._models: list[ModelReader] = []
        self._polls_left = 0
        self._fitted: set[str] = set()  # makers list more inputs than a device has, and never fill the spare ones

    def __str__(self) -> str:
        return f"device {self._device_id} at {self._bus.address}"

    def read(self) -> dict[str, Values]:
        """Readings of the device under "", and of its inputs under "dc1", "dc2" and so on."""
        self.state, self.events = None, {}
        for _ in range(2):
            with suppress(ChangedError):
                snapshot = self._poll()
                self.state, self.events = snapshot.state, snapshot.events
                self._fitted |= snapshot.inputs_with_values()
                return snapshot.readings(self._fitted)
        raise DeviceError(f"{self} keeps changing its map or scale factors in mid-read; check whether it is restarting")

    def close(self) -> None:
        """Close the connection. The next read opens it again."""
        self._polls_left = 0
        self._bus.close()

    def _poll(self) -> Snapshot:
        polls_left, self._polls_left = self._polls_left, 0  # stays 0 if anything below fails
        if not polls_left:
            self._discover()
        snapshot = Snapshot()
        for model in self._models:
            snapshot.add(model.layout, *model.read(self._read))
        self._polls_left = (polls_left or _POLLS_PER_DISCOVERY) - 1
        return snapshot

    def _discover(self) -> None:
        identity, self._models = discover(self._read, self._find_base())
        if identity != self.identity:
            self.identity, self._fitted = identity, set()
        if not self._models:
            raise DeviceError(f"{self} has no SunSpec inverter, combiner or weather model; check the device id")

    def _find_base(self) -> int:
        for _ in BASES:
            try:
                if has_marker(self._read, self._bases[0]):
                    self._base_is_known = True
                    return self._bases[0]
            except SilenceError:
                # Some devices ignore an address that they lack. The next base waits, so that silence costs one timeout.
                if not self._base_is_known:
                    self._bases.rotate(-1)
                raise
            self._bases.rotate(-1)
        raise DeviceError(f"{self} has no SunSpec map; enable SunSpec on it, and check the device id (SMA uses 126)")
