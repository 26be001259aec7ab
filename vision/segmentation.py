"""Which pixels are PV surface, module, fault or glint, by a small network."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.resources import files

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.heat import Field, Heat
from vision.jit import kernel, part
from vision.medians import median

BLOCK = 4  # The network takes and gives blocks of this many pixels a side, as channels.
NOTHING = np.float32(-9)  # The log-odds of what is certainly not there.
# These were chosen so that frames with no PV give no spot, and seldom a warning.
SURE_ODDS = 1.5  # A chance of 82 %.
NOTABLE = 0.005  # The least share of a frame that counts as PV in view.

_STRIDE, _SAMPLE_STEP = 32, 5
_USUAL_PIXELS = 320 * 256  # What the time for a frame allows.
_CLOSER = 2.0

# The numbers in `features` and `core_margin` are those that the network was trained with.

# The network's channels. A fine map comes with its gain. Width is the logarithm of a module's, in this unit.
_DETAIL = slice(16, 32)
_CORE, _FAULT, _SURFACE, _GLINT, _WIDTH = (slice(0, 16), 40), (slice(16, 32), 41), slice(32, 36), slice(36, 40), 42
_WIDTH_UNIT = 16

_idle_networks: list[cv2.dnn.Net] = []


@dataclass(frozen=True, eq=False)
class Maps:
    """Log-odds at the network's resolution. `stretch` is the frame's pixels to one of the maps', in x and y."""

    heat: Field
    core: Field
    fault: Field
    surface: Field
    glint: Field
    stretch: tuple[float, float]
    module_width: float  # The network's guess, in its own pixels. Infinite where it sees no PV.


def segment(heat: Heat, *, closer: bool = False) -> Maps:
    """The network sees a copy of the frame that has about the usual number of pixels, or a `closer` one."""
    usual = math.sqrt(_USUAL_PIXELS / heat.values.size)
    zoom = min(max(usual, 1 / _CLOSER), _CLOSER * min(usual, 1))
    small, inputs, blocks = _look(heat.values, min(1, _CLOSER * zoom) if closer else zoom)
    widths = blocks[_WIDTH][blocks[_SURFACE].min(axis=0) > SURE_ODDS]
    module_width = _WIDTH_UNIT * math.exp(median(widths)) if widths.size > NOTABLE * blocks[0].size else math.inf
    # Each gain says how much of the frame's detail to add to a fine map.
    core, fault = (_from_blocks(blocks[fine] + blocks[gain] * inputs[_DETAIL]) for fine, gain in (_CORE, _FAULT))
    size = small.shape[::-1]
    if heat.hidden is not None:
        fault[cv2.resize(cv2.dilate(heat.hidden, np.ones((3, 3))), size, interpolation=cv2.INTER_AREA) > 0] = NOTHING
    surface, glint = (
        np.asarray(cv2.resize(_from_blocks(blocks[each]), size), np.float32) for each in (_SURFACE, _GLINT)
    )
    height, width = heat.values.shape
    return Maps(small, core, fault, surface, glint, (width / size[0], height / size[1]), module_width)


def _look(values: Field, zoom: float) -> tuple[Field, Field, Field]:
    """The frame as the network sees it, and the network's input and output."""
    size = [max(1, round(side * zoom / _STRIDE)) * _STRIDE for side in values.shape[::-1]]
    interpolation = cv2.INTER_AREA if zoom < 1 else cv2.INTER_LINEAR
    small = np.asarray(cv2.resize(values, size, interpolation=interpolation), np.float32)
    inputs = _to_blocks(features(small, mirrored_sample))
    with _network() as network:
        network.setInput(inputs[None])
        return small, inputs, np.asarray(network.forward()[0], np.float32)


def mirrored_sample(field: Field) -> Field:
    """Some of its pixels. They are the same ones in its mirror images, if its sides are even."""
    upper, lower = field[: len(field) // 2 : _SAMPLE_STEP], field[: len(field) // 2 - 1 : -_SAMPLE_STEP]
    rows, middle = np.concatenate([upper, lower]), field.shape[1] // 2
    return np.concatenate([rows[:, :middle:_SAMPLE_STEP], rows[:, : middle - 1 : -_SAMPLE_STEP]])


def features(heat: Field, sample: Callable[[Field], Field]) -> Field:
    """Level and fine detail, each against its spread in a `sample`, so that neither unit nor gain matters."""
    detail = np.asarray(heat - cv2.blur(heat, (5, 5)), np.float32)
    levels, details = np.sort(sample(heat), axis=None), np.sort(np.abs(sample(detail)), axis=None)
    low, middle, high = (float(levels[int(share * levels.size)]) for share in (0.1, 0.5, 0.9))
    floor = 0.004 * float(np.ptp(heat)) + 1e-4
    grain = float(details[details.size // 2])
    layers = np.empty((2, *heat.shape), np.float32)
    _squash(heat.ravel(), middle, (high - low) / 2 + 8 * floor, layers[0].ravel())
    _squash(detail.ravel(), 0.0, 3 * grain + floor, layers[1].ravel())
    return layers


@part
def core_margin(width: float) -> float:
    """How far a module's core lies inside its outline, in the maps' pixels. It keeps neighbours' cores apart."""
    return 0.6 + 0.035 * width


@contextmanager
def _network() -> Iterator[cv2.dnn.Net]:
    """A network keeps its buffers, so it serves one thread at a time. Another is made only if all are in use."""
    try:
        network = _idle_networks.pop()
    except IndexError:
        model = files("vision").joinpath("models/segmenter.onnx").read_bytes()
        network = cv2.dnn.readNetFromONNX(np.frombuffer(model, np.uint8))
    yield network
    _idle_networks.append(network)


@kernel
def _squash(values: Field, centre: float, spread: float, squashed: Field) -> None:
    offset, scale = np.float32(centre), np.float32(1 / spread)
    for pixel in range(len(values)):
        score = (values[pixel] - offset) * scale
        squashed[pixel] = score / (np.float32(1) + abs(score) * np.float32(1 / 6))


def _to_blocks(layers: Field) -> Field:
    count, height, width = layers.shape
    rows, columns = height // BLOCK, width // BLOCK
    return layers.reshape(count, rows, BLOCK, columns, BLOCK).transpose(0, 2, 4, 1, 3).reshape(-1, rows, columns)


@kernel
def _from_blocks(blocks: Field) -> NDArray[np.float32]:
    count, rows, columns = blocks.shape
    side = int(math.sqrt(count))
    layer = np.empty((rows * side, columns, side), np.float32)
    for y in range(rows * side):
        for place in range(side):
            source, target = blocks[y % side * side + place, y // side], layer[y, :, place]
            for column in range(columns):
                target[column] = source[column]
    return layer.reshape(rows * side, columns * side)
