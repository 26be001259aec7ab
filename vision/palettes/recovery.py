"""A picture to intensity."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.overlays.mask import mask_overlays
from vision.palettes.catalogue import Palette, colours, full_range, renderings, resample
from vision.palettes.inversion import to_levels
from vision.palettes.recognition import fitting_table, is_grey, lies_on_a_curve, name_of, recognise, sample_colours

_Choice = tuple[Palette | None, NDArray[np.uint8] | None]


@dataclass(frozen=True, eq=False)
class Intensity:
    """`levels` rise with temperature. `palette` is None where the picture fits no known one, and `thermal` is False
    for an ordinary colour photo. `overlay` is 255 on what is burnt into the frame and 0 elsewhere, or None.
    """

    levels: NDArray[np.uint8]
    palette: Palette | None
    thermal: bool
    overlay: NDArray[np.uint8] | None


def recover_intensity(picture: NDArray[np.uint8], palette: Palette | NDArray[np.uint8] | None = None) -> Intensity:
    """Read an 8-bit grey or BGR picture. `palette` is a name, a table of BGR colours from cold to hot, or None to
    recognise it.
    """
    if picture.dtype != np.uint8 or picture.ndim < 2 or picture.shape[2:] not in ((), (3,)) or not picture.size:
        raise ValueError(f"expected an 8-bit grey or BGR picture, not {picture.dtype} of shape {picture.shape}")
    if isinstance(palette, np.ndarray) and (palette.dtype != np.uint8 or palette.shape[1:] != (3,) or len(palette) < 2):
        raise ValueError(f"expected two or more 8-bit BGR colours, not {palette.dtype} of shape {palette.shape}")
    picture = np.ascontiguousarray(picture)
    luma = np.asarray(cv2.cvtColor(picture, cv2.COLOR_BGR2GRAY), np.uint8) if picture.ndim == 3 else picture.copy()
    sample = sample_colours(picture) if picture.ndim == 3 else None
    name, table = _grey(palette) if sample is None or is_grey(sample) else _choose(sample, palette)
    if sample is not None and table is None and not lies_on_a_curve(sample):
        return Intensity(luma, None, False, None)
    levels = luma if table is None or name is Palette.GREY else to_levels(picture, luma, table)
    # Makers' versions of a palette differ, and a colour that any of them uses is no sign of an overlay.
    native = np.vstack(renderings(name)) if name else table
    return Intensity(levels, name, True, mask_overlays(picture, luma, levels, native))


def _choose(sample: NDArray[np.float32], given: Palette | NDArray[np.uint8] | None) -> _Choice:
    """A name or a table that the picture plainly contradicts is set aside: one setting serves a mixed folder."""
    if isinstance(given, np.ndarray):
        own = resample(given)
        if (table := fitting_table(sample, [own, full_range(own)])) is not None:
            return name_of(table), table
    elif given and (table := fitting_table(sample, renderings(Palette(given)))) is not None:
        return Palette(given), table
    return recognise(sample) or (None, None)


def _grey(given: Palette | NDArray[np.uint8] | None) -> _Choice:
    """Nothing in a grey picture says which end is hot, so it is white unless we are told otherwise."""
    black_hot = given[0].min() > given[-1].max() if isinstance(given, np.ndarray) else given == Palette.BLACK_HOT
    name = Palette.BLACK_HOT if black_hot else Palette.GREY
    return name, colours(name)
