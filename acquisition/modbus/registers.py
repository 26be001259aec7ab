"""Numbers and text in 16-bit registers, and where a sensor keeps a quantity."""

import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Literal, get_args, get_origin

from acquisition.modbus.frames import MAX_REGISTERS

Type = Literal["uint16", "int16", "uint32", "int32", "float32"]
Quantity = Literal["irradiance", "module_temp", "air_temp", "wind_speed", "humidity"]
Values = dict[str, float | None]

_FORMATS = {"uint16": ">H", "int16": ">h", "uint32": ">I", "int32": ">i", "float32": ">f"}
_NOT_IMPLEMENTED = {"uint16": 0xFFFF, "int16": -0x8000, "uint32": 0xFFFFFFFF, "int32": -0x80000000}
_MAX_EXPONENT = 10


def width(kind: Type) -> int:
    return struct.calcsize(_FORMATS[kind]) // 2


def number(words: Sequence[int], kind: Type) -> float | None:
    """The high word comes first. None stands for the type's mark for "not implemented"."""
    value: float = struct.unpack(_FORMATS[kind], _bytes(words))[0]
    return float(value) if math.isfinite(value) and value != _NOT_IMPLEMENTED.get(kind) else None


def text(words: Sequence[int]) -> str:
    decoded = _bytes(words).partition(b"\0")[0].decode(errors="ignore")
    return "".join(filter(str.isprintable, decoded)).strip()


def scaled(value: float | None, exponent: float | None) -> float | None:
    if value is None or exponent is None or abs(exponent) > _MAX_EXPONENT:
        return None
    # Dividing keeps 2289 × 10⁻¹ at 228.9, where multiplying by 0.1 would not.
    return value * math.pow(10, exponent) if exponent >= 0 else value / math.pow(10, -exponent)


def _bytes(words: Sequence[int]) -> bytes:
    return struct.pack(f">{len(words)}H", *words)


@dataclass(frozen=True)
class Register:
    """The quantity is raw × scale + offset. Addresses count from 0, as on the wire."""

    quantity: Quantity
    address: int
    table: Literal["holding", "input"] = "holding"  # functions 3 and 4
    type: Type = "uint16"
    word_order: Literal["big", "little"] = "big"
    scale: float = 1.0
    offset: float = 0.0
    unknown: int | None = None  # a further raw value that means "no probe"
    decimals_at: int | None = None  # the register that says how many decimal places raw has
    divisor_at: int | None = None  # the register that raw is divided by
    status_at: int | None = None  # the register in which any of status_mask's bits spoils the reading
    status_mask: int = 0xFFFF

    def __post_init__(self) -> None:
        for choice in (each for each in fields(self) if get_origin(each.type) is Literal):
            if (value := getattr(self, choice.name)) not in (allowed := get_args(choice.type)):
                raise ValueError(f"{choice.name} is one of {', '.join(allowed)}, not {value!r}")
        if self.span.start < 0 or self.span.stop > 0x10000 or len(self.span) > MAX_REGISTERS:
            raise ValueError(f"{self.quantity} needs addresses from 0 to 65535 that fit a request of {MAX_REGISTERS}")
        if not (self.scale and math.isfinite(self.scale) and math.isfinite(self.offset)):
            raise ValueError(f"{self.quantity} needs a finite offset, and a finite scale other than 0")

    @property
    def span(self) -> range:
        """The value and all that qualifies it, to be read in one request."""
        last = self.address + width(self.type) - 1
        used = [at for at in (self.address, last, self.decimals_at, self.divisor_at, self.status_at) if at is not None]
        return range(min(used), max(used) + 1)

    def decode(self, words: Sequence[int]) -> float | None:
        """The quantity, from the registers of `span`."""
        at = dict(zip(self.span, words, strict=True))
        own = [at[self.address + word] for word in range(width(self.type))]
        raw = number(own if self.word_order == "big" else own[::-1], self.type)
        if raw == self.unknown or (self.status_at is not None and at[self.status_at] & self.status_mask):
            return None
        if self.decimals_at is not None:
            decimals = number([at[self.decimals_at]], "int16")
            raw = scaled(raw, None if decimals is None else -decimals)
        divisor = 1 if self.divisor_at is None else number([at[self.divisor_at]], "uint16")
        if raw is None or not divisor:
            return None
        return round(raw / divisor * self.scale + self.offset, 6)
