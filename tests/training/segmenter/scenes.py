"""Random thermal scenes with their truth. They vary far more than real ones, so that real ones fall among them."""

import cv2
import numpy as np

from tests.training.segmenter.dice import CANVAS, Dice, blur
from tests.training.segmenter.faults import local_faults
from tests.training.segmenter.ground import ground
from tests.training.segmenter.layout import CanvasLayout
from tests.training.segmenter.modules import faces, glint
from vision.segmentation import core_margin

SIZE = 192  # As the network sees a scene. It is drawn twice as large.
_FRAME = 2 * SIZE
_SQUARE = np.float32([(-1, -1), (1, -1), (1, 1), (-1, 1)])
_PIXELS = np.dstack(np.meshgrid(*[np.linspace(-1, 1, _FRAME, dtype=np.float32)] * 2))
_OFF_AXIS = (_PIXELS**2).sum(axis=2, keepdims=True)


def scene(seed):
    """The frame; its maps of core, fault, surface and glint; and a module's width in pixels."""
    dice = Dice(seed)
    layout, plain = CanvasLayout(dice), dice.chance(0.07)
    around, surface = ground(dice, layout, plain), layout.surface
    modules, real_spots = faces(dice, layout, around, plain)
    faults, fault_mask = local_faults(dice, layout)
    shine, glint_mask = glint(dice, layout) if layout.width < 90 and dice.chance(0.25) else (0, 0 * surface)
    heat = around + surface * (modules + faults + shine - around)

    source, zoom = _view(dice, steep=dice.chance(0.45 if layout.width > 80 else 0.15))
    width = layout.width * zoom / 2
    core = layout.inset(2 * core_margin(width) / zoom)
    maps = cv2.merge(
        [core, np.maximum(fault_mask, real_spots) * (1 - glint_mask) * surface, surface, glint_mask * surface]
    )
    heat, maps = (
        cv2.remap(layer, source, None, cv2.INTER_LINEAR, None, cv2.BORDER_REFLECT)
        for layer in (heat.astype(np.float32), cv2.convertScaleAbs(maps, alpha=255))
    )
    return _camera(dice, heat, width, plain), _halved(maps).transpose(2, 0, 1), width


def _halved(layer):
    return cv2.resize(layer, (SIZE, SIZE), interpolation=cv2.INTER_AREA)


def _view(dice, steep):
    """The canvas point that each pixel sees, through perspective and a barrel lens; and the magnification."""
    near = 1 - (dice.uniform(0.2, 0.65) if steep else dice.maybe(0.6, 0.03, 0.3))
    stretch = dice.scale(0.7, 2.5) if steep else dice.scale(0.82, 1.3)
    quad = np.array([(-1, -1), (1, -1), (near, 1), (-near, 1)]) * (1, stretch) + dice.normal(0, 0.025, (4, 2))
    quad[:, 0] += dice.normal(0, 0.08) * quad[:, 1]
    turn = dice.integers(4) * np.pi / 2 + (dice.normal(0, 0.04) if dice.chance(0.55) else dice.uniform(0, np.pi))
    quad = quad @ np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
    quad *= min(CANVAS / 2 / np.abs(quad).max(), 1.1 * SIZE)
    points = _PIXELS * (1 + dice.maybe(0.5, 0.01, 0.08) * (_OFF_AXIS - 2))
    source = cv2.perspectiveTransform(points, cv2.getPerspectiveTransform(_SQUARE, np.float32(quad + CANVAS / 2)))
    return source, _FRAME / np.sqrt(cv2.contourArea(np.float32(quad)))


def _camera(dice, heat, module_width, plain):
    """The network sees a frame at half size, or whole where the modules or the frame are small."""
    whole = dice.chance(0.5 if module_width < 16 else 0.15)
    if not plain or dice.chance(0.5):
        heat = blur(heat, dice.scale(0.9, 1.9) if whole else dice.scale(0.4, 1.2 + min(module_width / 22, 5)))
    heat = _halved(heat) if whole else heat
    size = len(heat)
    ramp = np.linspace(-1, 1, size, dtype=np.float32)
    heat = heat + dice.sign(0.25) * dice.maybe(0.7, 0.2, 3) * np.add.outer(ramp**2, ramp**2) / 2
    heat += dice.maybe(0.6, 0.2, 3) * np.add.outer(ramp * dice.uniform(-1, 1), ramp * dice.uniform(-1, 1))
    heat += dice.scale(0.015, 0.4 if plain else 0.2) * dice.clouds(dice.scale(1, 2), size=size)
    heat += dice.maybe(0.3, 0.01, 0.08) * dice.standard_normal(size, np.float32)
    return _halved(_picture(dice, heat) if dice.chance(0.55) else heat)


def _picture(dice, heat):
    """What a camera makes for its screen: sharpened, clipped, partly equalised and compressed."""
    heat = heat + dice.maybe(0.5, 0.3, 2) * (heat - blur(heat, dice.scale(1, 6)))
    sample = np.sort(heat[::6, ::6], axis=None)
    low = sample[int(len(sample) * dice.scale(0.001, 0.1))] - dice.maybe(0.3, 2, 30)
    high = heat.max() + dice.maybe(0.3, 1, 15) if dice.chance(0.5) else np.quantile(sample, 0.99) + dice.scale(1, 6)
    if dice.chance(0.3):  # Highlights are rolled off, which leaves a hot cell little brighter than its module.
        knee, room = np.quantile(sample, dice.uniform(0.85, 0.97)), dice.scale(1.5, 6)
        heat, high = np.minimum(heat, knee + room * np.tanh((heat - knee).clip(0) / room)), knee + 1.2 * room
    levels = ((heat - low) * (255 / (high - low))).clip(0, 255).astype(np.uint8)
    if dice.chance(0.5):
        counts = np.bincount(levels[::3, ::3].ravel(), minlength=256)
        curve = np.cumsum(np.minimum(counts, counts.mean() * dice.scale(0.5, 4)) + counts.mean() * dice.scale(0.1, 1))
        levels = cv2.LUT(levels, (255 * curve / curve[-1]).astype(np.uint8))
    quality = [cv2.IMWRITE_JPEG_QUALITY, int(dice.uniform(50, 100))]
    levels = cv2.imdecode(cv2.imencode(".jpg", levels, quality)[1], cv2.IMREAD_GRAYSCALE).astype(np.float32)
    # Levels that are recovered from compressed colours err in blocks.
    blocks = dice.standard_normal((dice.integers(16, 56),) * 2, np.float32) * dice.maybe(0.4, 0.25, 1.2)
    return levels + cv2.resize(blocks, levels.shape, interpolation=cv2.INTER_NEAREST)
