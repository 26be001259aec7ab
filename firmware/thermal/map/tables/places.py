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
        return cell(self.values.shape[:2])

    @property
    def places(self) -> Cells:
        return np.moveaxis(np.indices(self.size), 0, -1) + self.origin

    def index(self, places: ArrayLike) -> tuple[Cells, ...]:
        return tuple(np.moveaxis(np.subtract(places, self.origin), -1, 0))

    def at(self, places: ArrayLike) -> NDArray[np.float32]:
        """Zero outside."""
        relative = np.subtract(places, self.origin)
        inside = np.asarray(((relative >= 0) & (relative < self.size)).all(axis=-1))
        found = self.values[tuple(np.moveaxis(relative * inside[..., None], -1, 0))]
        return np.asarray(found * inside.reshape(inside.shape + (1,) * (self.values.ndim - 2)))

    def moved(self, move: Recount) -> "Raster":
        values = np.rot90(self.values, move.turns)
        values = np.rot90(values, move.turns, (2, 3)) if values.ndim == 4 else values
        return Raster(cell(move.of(self._corners).min(axis=0)), values)

    def __add__(self, other: "Raster") -> "Raster":
        total = Raster.around(np.vstack([self._corners, other._corners]), 0, *self.values.shape[2:])
        for each in (self, other):
            (left, low), (width, height) = np.subtract(each.origin, total.origin), each.size
            total.values[left : left + width, low : low + height] += each.values
        return total

    @property
    def _corners(self) -> Cells:
        return np.array([self.origin, np.add(self.origin, self.size) - 1])
