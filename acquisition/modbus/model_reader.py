"""Read one SunSpec model, keeping each value with its scale factor."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from acquisition.modbus.frames import MAX_REGISTERS
from acquisition.modbus.models import LAYOUTS, Point
from acquisition.modbus.registers import number, scaled, width
from acquisition.root_error import PvscoutError

Read = Callable[[int, int], list[int]]  # from a start and a count to registers
PointValues = dict[str, list[float]]  # a name's known values, in the layout's order


class ChangedError(PvscoutError):
    """The model has moved, or its scale factors changed between two requests."""


class ModelReader:
    def __init__(self, model_id: int, address: int, length: int) -> None:
        self.layout = layout = LAYOUTS[model_id]
        self._address = address
        self._header = [model_id, length]
        end = length + 2
        starts = range(layout.block_start, end - layout.block_size + 1, layout.block_size)
        self._points = [point for point in layout.points if max(span.stop for span in _spans(point)) <= end]
        self._blocks = [
            [replace(point, offset=start + point.offset) for point in layout.block_points]
            for start in (starts if layout.block_points else ())
        ]
        points = self._points + [point for block in self._blocks for point in block]
        self._requests = _requests(span for point in points for span in _spans(point))
        first = self._requests[0]
        self._far_factors = {p.factor_at for p in points if p.factor_at is not None and p.offset not in first}

    def read(self, read: Read) -> tuple[PointValues, list[PointValues]]:
        """The model's own points, and those of each repeating block."""
        words: dict[int, int] = {}
        for span in self._requests:
            words.update(zip(span, read(self._address + span.start, len(span)), strict=True))
            if [words[0], words[1]] != self._header:
                raise ChangedError
        if self._far_factors:
            # No request can reach from these values to their factors, so the factors are read before and after.
            again = read(self._address, max(self._far_factors) + 1)
            if any(again[offset] != words[offset] for offset in self._far_factors):
                raise ChangedError
        return _decode(self._points, words), [_decode(block, words) for block in self._blocks]


def _spans(point: Point) -> list[range]:
    value = range(point.offset, point.offset + width(point.type))
    return [value] if point.factor_at is None else [value, range(point.factor_at, point.factor_at + 1)]


def _requests(spans: Iterable[range]) -> list[range]:
    """The fewest requests that cover the header and every span, cutting none in two."""
    requests = [range(2)]
    for span in sorted(spans, key=lambda span: span.start):
        if span.stop - requests[-1].start <= MAX_REGISTERS:
            requests[-1] = range(requests[-1].start, span.stop)
        else:
            requests.append(span)
    return requests


def _decode(points: list[Point], words: dict[int, int]) -> PointValues:
    samples: PointValues = {point.name: [] for point in points}
    for point in points:
        raw = number([words[point.offset + word] for word in range(width(point.type))], point.type)
        exponent = point.exponent if point.factor_at is None else number([words[point.factor_at]], "int16")
        if (value := scaled(raw, exponent)) is not None:
            samples[point.name].append(value)
    return samples
