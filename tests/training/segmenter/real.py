"""The real material in the scenes. All of it may be used to train weights that are shipped."""

from functools import cache

import cv2
import numpy as np
import skimage.data

from tests.support import SHARED_DATA
from tests.training.classifier_data import HEALTHY, load_split
from tests.training.segmenter.dice import CANVAS

# scikit-image ships these as CC0 or public domain.
_PICTURES = ("astronaut", "brick", "camera", "chelsea", "coffee", "grass", "gravel", "rocket")
_WITH_SPOTS = ("Cell", "Cell-Multi", "Cracking", "Soiling", "Vegetation")
_GREY_PER_KELVIN = 6.0


@cache
def _backgrounds():
    """Thermal frames of farmland (Steve-Rye/DJI_thermal_orthomosaic, MIT), and ordinary pictures."""
    paths = sorted((SHARED_DATA / "no-pv/farmland").glob("*.png"))
    if not paths:
        raise FileNotFoundError(f"no frames in {SHARED_DATA / 'no-pv/farmland'}; set PVSCOUT_TEST_DATA")
    farmland = [cv2.imread(str(path), cv2.IMREAD_UNCHANGED).astype(np.float32) for path in paths]
    pictures = [np.atleast_3d(getattr(skimage.data, name)()).mean(axis=2, dtype=np.float32) for name in _PICTURES]
    return farmland, pictures


def background(dice, *, thermal):
    """A part of a real frame, turned and scaled to the canvas, with unit spread."""
    source = dice.one_of(_backgrounds()[0 if thermal else 1])
    centre = dice.uniform(0.2, 0.8, 2) * source.shape[::-1]
    angle = dice.uniform(0, 360) if dice.chance(0.6) else 90.0 * dice.integers(4)
    view = cv2.getRotationMatrix2D(centre.tolist(), angle, dice.scale(0.7, 5))
    view[:, 2] += CANVAS / 2 - centre
    field = cv2.warpAffine(source, view, (CANVAS, CANVAS), borderMode=cv2.BORDER_REFLECT)
    sample = field[::8, ::8]
    return (field - sample.mean()) * (dice.sign(0.85 if thermal else 0.5) / (sample.std() + 0.1 * source[::8].std()))


@cache
def _crops():
    """Raptor Maps' modules (MIT) in kelvin over their own median: healthy ones, ones with spots, and the spots' masks.

    Only the classifier's training part is used, so that its test part is unseen by both networks.
    """
    crops, labels = load_split(SHARED_DATA).training
    faces = (crops - np.median(crops, axis=(1, 2), keepdims=True)).astype(np.float32) / _GREY_PER_KELVIN
    rises = np.minimum(faces, [cv2.morphologyEx(face, cv2.MORPH_TOPHAT, np.ones((11, 11))) for face in faces])
    peaks = rises.max(axis=(1, 2))
    spotted = np.isin(labels, _WITH_SPOTS) & (peaks > 3)
    masks = rises[spotted] > np.maximum(0.35 * peaks[spotted, None, None], 2)
    return faces[(labels == HEALTHY) & (peaks < 3)], faces[spotted], masks.astype(np.float32)


def module_faces(dice, layout):
    """A real face on every module, and the mask of their spots. The healthy ones are alike, as in one plant."""
    healthy, spotted, masks = _crops()
    candidates = healthy[dice.integers(len(healthy), size=int(dice.scale(60, 600)))]
    alike = candidates[np.argsort(np.abs(candidates - candidates[0]).sum(axis=(1, 2)))[:24]]
    shape = layout.y.count, layout.x.count
    faces = alike[dice.integers(len(alike), size=shape)]
    spots = np.zeros_like(faces)
    faulty = dice.random(shape) < dice.maybe(0.7, 0.02, 0.15)
    chosen = dice.integers(len(spotted), size=faulty.sum())
    faces[faulty], spots[faulty] = spotted[chosen], masks[chosen]
    # A crop's rim shows a part of the module's frame.
    rim = dice.uniform(0, 2.5)
    down, across = (
        (axis.module * size + rim + axis.fraction * (size - 1 - 2 * rim)).astype(np.float32)
        for axis, size in ((layout.y, 40), (layout.x, 24))
    )
    places = np.meshgrid(across, down)
    return (cv2.remap(np.hstack(np.hstack(tiles)), *places, cv2.INTER_LINEAR) for tiles in (faces, spots))
