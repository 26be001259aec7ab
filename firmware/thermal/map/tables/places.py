"""Whole-numbered places in a table's lattice, and values that are kept for each place."""

import zlib
from base64 import b64decode, b64encode
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import PlainSerializer, PlainValidator

Cell = tuple[int, int]  # A place: steps along the lattice's first axis, and along its second, which is to the left.
Cells = NDArray[np.int64]
Mask = NDArray[np.bool_]

SIDES = ((1, 0), (0, 1), (-1, 0), (0, -1))  # Each is a quarter turn from the one before.


def _packed(values: NDArray[Any]) -> tuple[tuple[int, ...], str]:
    return values.shape, b64encode(zlib.compress(values.astype("<f4").tobytes(), 1)).decode()


def _unpacked(packed: Any) -> NDArray[np.float32]:
    shape, text = packed
    return np.frombuffer(zlib.decompress(b64decode(text)), "<f4").reshape(shape)


Values = Annotated[NDArray[np.float32], PlainValidator(_unpacked), PlainSerializer(_packed)]


class Recount(NamedTuple):
    """From one way of counting a table to another: quarter turns to the left, then a shift."""

    turns: int = 0
    shift: Cell = (0, 0)

    @property
    def rotation(self) -> Cells:
        return np.array([SIDES[self.turns % 4], SIDES[(self.turns + 1) % 4]])

    def of(self, places: ArrayLike) -> NDArray[Any]:
        return np.asarray(np.asarray(places) @ self.rotation + self.shift)

    def of_cell(self, place: Cell) -> Cell:
        return cell(self.of(place))

    def then(self, other: "Recount") -> "Recount":
        return Recount((self.turns + other.turns) % 4, other.of_cell(self.shift))

    def undone(self) -> "Recount":
        return Recount(-self.turns % 4, cell(-Recount(-self.turns).of(self.shift)))


def cell(place: ArrayLike) -> Cell:
    first, second = np.rint(place).tolist()
    return int(first), int(second)


def turns_between(axis: NDArray[Any], axes: NDArray[Any]) -> int:
    """The quarter turns after which a lattice whose first axis is `axis` is counted along `axes`."""
    units = axes / np.linalg.norm(axes, axis=1, keepdims=True)
    return int(np.argmax(np.array(SIDES) @ units @ axis))


@dataclass(frozen=True, eq=False)
class Raster:
    """`values[0, 0]` belongs to the place `origin`. A place holds layers, or a square that turns with the lattice."""

    origin: Cell
    values: Values

    @classmethod
    def around(cls, places: Cells, margin: int, *each: int) -> "Raster":
        low, high = places.min(axis=0) - margin, places.max(axis=0) + margin
        return cls(cell(low), np.zeros((*(high - low + 1), *each), np.float32))

    @property
    def size(self) -> Cell:
        return len(self.values), self.values.shape[1]

    @property
    def places(self) -> Cells:
        return np.indices(self.size).transpose(1, 2, 0) + self.origin

    def index(self, places: ArrayLike) -> tuple[Cells, ...]:
        given = np.asarray(places)
        return given[..., 0] - self.origin[0], given[..., 1] - self.origin[1]

    def at(self, places: ArrayLike) -> NDArray[np.float32]:
        """Zero outside."""
        (first, second), (width, height) = self.index(places), self.size
        inside = np.asarray((first >= 0) & (first < width) & (second >= 0) & (second < height))
        found = self.values[first * inside, second * inside]
        return np.asarray(found * inside.reshape(inside.shape + (1,) * (self.values.ndim - 2)))

    def moved(self, move: Recount) -> "Raster":
        values = np.rot90(self.values, move.turns)
        values = np.rot90(values, move.turns, (2, 3)) if values.ndim == 4 else values
        return Raster(cell(move.of(self._corners).min(axis=0)), values)

    def __add__(self, other: "Raster") -> "Raster":
        origin = min(self.origin[0], other.origin[0]), min(self.origin[1], other.origin[1])
        own, theirs = self._window(origin), other._window(origin)
        size = (max(one.stop, two.stop) for one, two in zip(own, theirs, strict=True))
        total = np.zeros((*size, *self.values.shape[2:]), np.float32)
        total[own] = self.values
        total[theirs] += other.values
        return Raster(origin, total)

    def _window(self, origin: Cell) -> tuple[slice, slice]:
        """Where it lies in a raster with this origin."""
        left, low, (width, height) = self.origin[0] - origin[0], self.origin[1] - origin[1], self.size
        return slice(left, left + width), slice(low, low + height)

    @property
    def _corners(self) -> Cells:
        return np.array([self.origin, np.add(self.origin, self.size) - 1])
