"""Everything that a first frame would wait for, done beforehand."""

import threading
from collections.abc import Iterator

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.compiling import Use, load_kernels
from vision.heat import Field
from vision.hsv import hsv_hotspots
from vision.inspection import inspect
from vision.palettes import Palette
from vision.rendering import to_picture
from vision.sharpness import blur_width

_HEIGHT, _WIDTH = 256, 320
_MODULE_HEIGHT, _MODULE_WIDTH = 40, 24


def warm_up(*, pictures: bool = True, stop: threading.Event | None = None) -> None:
    """Compile or load the kernels and both networks. Without `pictures`, only what frames of temperatures need.

    Setting `stop` breaks the compiling off.
    """
    load_kernels(set(Use) if pictures else {Use.FRAMES, Use.BLUR}, stop)
    if stop and stop.is_set():
        return
    scene = _scene()
    blur_width(scene)
    inspect(scene)
    inspect(scene[:64, :64], grid=(1, 1))
    for picture in _pictures_of(scene) if pictures else ():
        blur_width(picture)
        inspect(picture)
        if picture.ndim == 3:
            hsv_hotspots(picture)


def _scene() -> Field:
    """Rows of modules in °C, with a hot cell and a warm module, so that every step has something to work on."""
    scene = np.full((_HEIGHT, _WIDTH), 25, np.float32)
    for top in (30, 71, 140, 181):
        for left in range(16, 290, _MODULE_WIDTH + 1):
            scene[top - 1 : top + _MODULE_HEIGHT + 1, left - 1 : left + _MODULE_WIDTH + 1] = 36  # Its frame.
            scene[top : top + _MODULE_HEIGHT, left : left + _MODULE_WIDTH] = 46 if (top, left) == (140, 166) else 40
    scene[44:49, 102:107] = 60
    noise = np.random.default_rng(0).normal(0, 0.1, scene.shape)
    return np.asarray(cv2.GaussianBlur(scene, (0, 0), 0.7) + noise, np.float32)


def _pictures_of(scene: Field) -> Iterator[NDArray[np.uint8]]:
    """As cameras draw it: in grey and in colour, with a caption."""
    for palette in (Palette.GREY, Palette.IRON, Palette.RAINBOW):
        picture = to_picture(scene, palette)
        cv2.putText(picture, "Max 60.0 C", (8, 20), cv2.FONT_HERSHEY_SIMPLEX, 0.5, (255, 255, 255))
        yield picture[..., 0].copy() if palette is Palette.GREY else picture
