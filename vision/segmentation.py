"""Which pixels are PV surface, module, fault or glint, by a small network that was trained on simulated scenes."""

import math
import threading
from dataclasses import dataclass
from importlib.resources import files

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.heat import Field, Heat
from vision.jit import kernel

BLOCK = 4  # The network takes and gives blocks of this many pixels a side, as channels.
NOTHING = np.float32(-9)  # The log-odds of what is certainly not there.

_STRIDE = 32
_USUAL_PIXELS, _MOST_PIXELS = 320 * 256, 640 * 512
_MIN_ZOOM, _MAX_ZOOM = 0.5, 2.0

_per_thread = threading.local()


@dataclass(frozen=True, eq=False)
class Maps:
    """Log-odds at the network's resolution. `stretch` is the frame's pixels to one of the maps', in x and y."""

    heat: Field
    core: Field
    fault: Field
    surface: Field
    glint: Field
    stretch: tuple[float, float]


def segment(heat: Heat) -> Maps:
    height, width = heat.values.shape
    pixels = width * height
    zoom = min(max(math.sqrt(_USUAL_PIXELS / pixels), _MIN_ZOOM), _MAX_ZOOM, math.sqrt(_MOST_PIXELS / pixels))
    size = [max(1, round(side * zoom / _STRIDE)) * _STRIDE for side in (width, height)]
    interpolation = cv2.INTER_AREA if zoom < 1 else cv2.INTER_LINEAR
    small = np.asarray(cv2.resize(heat.values, size, interpolation=interpolation), np.float32)
    network, inputs = _network(), _to_blocks(features(small))
    network.setInput(inputs[None])
    blocks = np.asarray(network.forward()[0], np.float32)
    # The last two channels say how much of the frame's detail to add to each fine map.
    core, fault = (_from_blocks(blocks[16 * n : 16 * n + 16] + blocks[40 + n] * inputs[16:]) for n in (0, 1))
    surface, glint = _from_blocks(blocks[32:36]), _from_blocks(blocks[36:40])
    if heat.hidden is not None:
        fault[cv2.resize(cv2.dilate(heat.hidden, np.ones((3, 3))), size, interpolation=cv2.INTER_AREA) > 0] = NOTHING
    surface, glint = (np.asarray(cv2.resize(coarse, size), np.float32) for coarse in (surface, glint))
    return Maps(small, core, fault, surface, glint, (width / size[0], height / size[1]))


def features(heat: Field) -> Field:
    """Level and fine detail, each against the frame's own spread, so that neither unit nor gain matters."""
    detail = np.asarray(heat - cv2.blur(heat, (5, 5)), np.float32)
    levels, details = (np.sort(sample, axis=None) for sample in (heat[::5, ::5], np.abs(detail[::5, ::5])))
    low, middle, high = (float(levels[int(share * levels.size)]) for share in (0.1, 0.5, 0.9))
    floor = 0.004 * float(np.ptp(heat)) + 1e-4
    grain = float(details[details.size // 2])
    return np.stack([_squash(heat, middle, (high - low) / 2 + 8 * floor), _squash(detail, 0.0, 3 * grain + floor)])


@kernel
def core_margin(width: float) -> float:
    """How far a module's core lies inside its outline, in the maps' pixels. It keeps neighbours' cores apart."""
    return 0.6 + 0.035 * width


def _network() -> cv2.dnn.Net:
    """A network keeps its buffers, so each thread has its own."""
    if not hasattr(_per_thread, "network"):
        model = files("vision").joinpath("models/segmenter.onnx").read_bytes()
        _per_thread.network = cv2.dnn.readNetFromONNX(np.frombuffer(model, np.uint8))
    network: cv2.dnn.Net = _per_thread.network
    return network


@kernel
def _squash(values: Field, centre: float, spread: float) -> Field:
    scores = (values - np.float32(centre)) * np.float32(1 / spread)
    squashed: Field = scores / (np.float32(1) + np.abs(scores) * np.float32(1 / 6))
    return squashed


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
