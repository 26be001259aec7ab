"""Where an inverter without SunSpec keeps its readings, and how to fetch them in few requests."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, Self

from acquisition.modbus.frames import NoSuchRegistersError
from acquisition.modbus.models import EVENTS, STATES
from acquisition.modbus.registers import Register, width

InverterQuantity = Literal[
    "ac_power",
    "ac_voltage",
    "line_voltage",
    "dc_power",
    "dc_voltage",
    "dc_current",
    "inverter_temp",
    "energy",
    "battery_power",
    "state",
    "events",
]

POWERS = ("ac_power", "dc_power", "dc_current")  # A map needs one of them.

_WORDS = {"state": STATES, "events": EVENTS}
_MOST_IN_A_REQUEST = 50  # Solis takes no more.
_WIDEST_GAP = 16  # Unused registers that are read along, to save a request.


@dataclass(frozen=True)
class InverterRegister(Register):
    """In W, V, A, °C and kWh, after `scale`. A battery's power is positive while it charges."""

    quantity: InverterQuantity  # type: ignore[assignment]
    input: int | None = None  # the DC input's number, from 1; None for the whole inverter
    count: int = 1  # like registers in a row: one for each further input, or phase
    step: int | None = None  # from one of them to the next, where they do not touch
    codes: Mapping[str, Sequence[int]] = field(default_factory=dict, hash=False)  # the values that mean each word
    bits: Mapping[str, Sequence[int]] = field(default_factory=dict, hash=False)  # or the bits, from 0
    mask: int = 0xFFFFFFFF  # the bits that hold a code

    def __post_init__(self) -> None:
        super().__post_init__()
        known, given = _WORDS.get(self.quantity, ()), [*self.codes, *self.bits]
        if bool(known) != bool(given):
            raise ValueError("state and events need codes or bits, and no other quantity takes them")
        if strange := [word for word in given if word not in known]:
            raise ValueError(f"the words for {self.quantity} are {', '.join(known)}, not {strange[0]!r}")
        if any(not 0 <= bit < 16 * width(self.type) for bits in self.bits.values() for bit in bits):
            raise ValueError(f"the bits of a {self.type} are 0 to {16 * width(self.type) - 1}")
        if self.input is not None and (self.input < 1 or not self.quantity.startswith(("dc_", "events"))):
            raise ValueError("input counts from 1, and is for dc_voltage, dc_current, dc_power and events")
        if self.count < 1 or self._stride < 1 or self.span.stop + (self.count - 1) * self._stride > 0x10000:
            raise ValueError("count and step are 1 or more, and the last address is at most 65535")

    @property
    def _stride(self) -> int:
        return width(self.type) if self.step is None else self.step

    def singly(self) -> Iterator[Self]:
        """One register for each of the `count` inputs that this one stands for."""
        for index in range(self.count):
            address, number = self.address + index * self._stride, self.input and self.input + index
            yield replace(self, address=address, input=number, count=1)

    def words(self, value: float) -> list[str]:
        """The states or alarms that a value stands for, by `codes` and `bits`."""
        coded = [word for word, codes in self.codes.items() if int(value) & self.mask in codes]
        return coded + [word for word, bits in self.bits.items() if any(int(value) >> bit & 1 for bit in bits)]


def check_map(registers: Iterable[InverterRegister]) -> None:
    if not any(each.quantity in POWERS for each in registers):
        raise ValueError("one of the registers must have the quantity ac_power, dc_power or dc_current")


class MapReader:
    """A maker's map lists more than any one model has. What the device refuses is not asked for again."""

    def __init__(self, registers: Iterable[InverterRegister]) -> None:
        self._requests = _joined(single for register in registers for single in register.singly())

    def read(self, read: Callable[[int, int, str], list[int]]) -> list[tuple[InverterRegister, float | None]]:
        """`read` takes a start, a count and a table."""
        values, answered, waiting = [], [], deque(self._requests)
        while waiting:
            request = waiting.popleft()
            span = _span(request)
            try:
                words = dict(zip(span, read(span.start, len(span), request[0].table), strict=True))
            except NoSuchRegistersError:
                if half := len(request) // 2:
                    waiting.extendleft((request[half:], request[:half]))
                continue
            answered.append(request)
            values += [(each, each.decode([words[at] for at in each.span])) for each in request]
        self._requests = answered
        return values


def _joined(registers: Iterable[InverterRegister]) -> list[list[InverterRegister]]:
    requests: list[list[InverterRegister]] = []
    for register in sorted(registers, key=lambda each: (each.table, each.span.start)):
        if requests and _fits(requests[-1], register):
            requests[-1].append(register)
        else:
            requests.append([register])
    return requests


def _fits(request: list[InverterRegister], register: InverterRegister) -> bool:
    near = register.span.start - _span(request).stop <= _WIDEST_GAP
    return near and register.table == request[0].table and len(_span([*request, register])) <= _MOST_IN_A_REQUEST


def _span(request: list[InverterRegister]) -> range:
    return range(request[0].span.start, max(register.span.stop for register in request))
