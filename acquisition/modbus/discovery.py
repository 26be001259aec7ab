"""Walk a SunSpec device's list of models."""

from collections.abc import Callable
from dataclasses import dataclass

from acquisition.modbus.frames import NoSuchRegistersError
from acquisition.modbus.model_reader import ModelReader, Read
from acquisition.modbus.models import LAYOUTS
from acquisition.modbus.registers import text

BASES = (40000, 0, 50000)

_MARKER = [0x5375, 0x6E53]  # "SunS"
_COMMON = 1
_END = (0xFFFF, 0)  # some devices have no end mark, and read as zeros
_MAX_MODELS = 200


@dataclass(frozen=True)
class Identity:
    make: str
    model: str
    serial: str

    def __str__(self) -> str:
        return " ".join(filter(None, (self.make, self.model, self.serial)))


def has_marker(read: Read, base: int) -> bool:
    return _optional(lambda: read(base, 2)) == _MARKER


def discover(read: Read, base: int) -> tuple[Identity | None, list[ModelReader]]:
    """The first device in the map that measures anything: a meter or a battery may follow it."""
    identity = None
    models: list[ModelReader] = []
    address = base + 2
    for _ in range(_MAX_MODELS):
        header = _header(read, address)
        if not header or (header[0] == _COMMON and models):
            break
        model_id, length = header
        if model_id == _COMMON and length >= 64:
            words = read(address + 2, 64)
            identity = Identity(text(words[:16]), text(words[16:32]), text(words[48:]))
        elif model_id in LAYOUTS:
            models.append(ModelReader(model_id, address, length))
        address += 2 + length
    return identity, models


def _header(read: Read, address: int) -> list[int] | None:
    """A model's ID and length; None at the end of the list."""
    header = _optional(lambda: read(address, 2)) if address < 0xFFFF else None
    return header if header and header[0] not in _END and address + 2 + header[1] <= 0x10000 else None


def _optional(read: Callable[[], list[int]]) -> list[int] | None:
    try:
        return read()
    except NoSuchRegistersError:
        return None
