"""A module with warm cells all over it and none of them hot, as when it is shorted."""

from collections.abc import Iterator

import cv2
import numpy as np

from vision.comparison import INNER, ComparedFaces
from vision.heat import WARMEST, Field
from vision.medians import median, quantile
from vision.results import Pattern
from vision.wide.fault import FLOOR, WITHOUT_PEERS, WideFault

# These were chosen on the four patchworks in the flight and the aerial frames, against the modules under weeds.
_MOTTLED = 2.0  # Times the spread of a usual face.
_LEAST_SHARE = 0.1
_STEP = 0.4  # Of the rise, since blur takes some.
_COOL, _WARM, _WARMEST_CELL = 0.25, 0.875, 0.98  # Quantiles of a face.


def patchworks(compared: ComparedFaces, floor: float) -> Iterator[WideFault]:
    """A whole string can look so, and then peers are no measure of a healthy face. The frame's usual one is."""
    faces = compared.faces[INNER]
    ordered = np.sort(faces.reshape(len(faces), -1))
    cool, warm, top = (ordered[:, int(share * ordered.shape[1])] for share in (_COOL, _WARM, _WARMEST_CELL))
    healthy = np.minimum(compared.healthy, median(compared.levels) - compared.levels)
    bases = np.maximum(cool, healthy)
    rises = warm - bases
    least = np.where(compared.has_peers, max(FLOOR, _MOTTLED * median(rises)), FLOOR + WITHOUT_PEERS)
    # From afar, blur spreads a few hot cells over much of the face, but their middles stand out.
    even = (top - cool < _MOTTLED * (warm - cool) + floor) & (rises < WARMEST)
    for module in np.flatnonzero(compared.trusted & even & (rises > least)).tolist():
        # Plants that shade a module warm its cells too, but they themselves are cool.
        excess, rise = compared.excess[module][INNER], rises[module]
        shaded = quantile(excess, _LEAST_SHARE / 2) < healthy[module] - rise / 2
        unlike_peers = quantile(excess, _WARM) - quantile(excess, _COOL) > least[module]
        if unlike_peers and not shaded and _is_patchy(faces[module] - bases[module], rise):
            outline = compared.modules.corners[module]
            yield WideFault(Pattern.PATCHWORK, (module,), outline, float(rises[module]), float(least[module]))


def _is_patchy(face: Field, rise: float) -> bool:
    """Patches are cells, with steps between them both ways. Each half and each substring has some."""
    cells = cv2.blur(face, (2, 2))[1:, 1:]
    steps = [np.abs(each[2:] - each[:-2]) for each in (cells, cells.T)]
    parts = (*np.split(face, 2), *np.array_split(face, 3, 1))
    shares = [(each > _STEP * rise).mean() for each in steps] + [(part > rise / 2).mean() for part in parts]
    return bool(min(shares) > _LEAST_SHARE)
