"""A third or two of a module that are warm all along it, as when a bypass diode conducts."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vision.comparison import ACROSS, INNER, OVER_SCATTER, ComparedFaces
from vision.faces import FACE, points_on_face
from vision.heat import Field
from vision.medians import median
from vision.quads import Points
from vision.results import Pattern
from vision.wide.fault import WITHOUT_PEERS, WideFault

# The correlation of a face with a substring's shape. Chosen on the tuning part of the tracker frames.
_LEAST_FIT = 0.7
_COLUMNS = np.arange(ACROSS)[1:-1]
_A_THIRD = ACROSS // 3


class _Substring(NamedTuple):
    """Which thirds are warm, in which quarters of the length, and by how many samples the outline is off."""

    thirds: tuple[int, ...]
    quarters: slice
    shift: int

    @property
    def warm(self) -> NDArray[np.bool_]:
        return np.isin((_COLUMNS + self.shift) // _A_THIRD, self.thirds)

    @property
    def outline(self) -> Points:
        first = min(self.thirds) / 3, self.quarters.start / 4
        return np.asarray(first + FACE * np.subtract(((max(self.thirds) + 1) / 3, self.quarters.stop / 4), first))

    def rise(self, profiles: Field) -> float:
        """Of its coolest warm third over its warmest cool one, or 0 if it is far less in one quarter of the length.

        Each third is taken at its middle, which blur does not reach.
        """
        rises = [
            min(middles[third] for third in self.thirds)
            - max(middles[third] for third in range(3) if third not in self.thirds)
            for middles in (profiles[self.quarters] @ _MIDDLES[self.shift].T).tolist()
        ]
        mean = float(sum(rises) / len(rises))
        return mean if min(rises) > mean / 4 else 0.0


def _shape(across: NDArray[np.generic], quarters: slice) -> Field:
    shape = np.zeros((4, len(across)), np.float32)
    shape[quarters] = across - across.mean()
    return np.asarray(shape.ravel() / np.linalg.norm(shape))


def _middles(shift: int) -> Points:
    """The weights that give the mean of each third's two middle columns."""
    middles = np.abs(_COLUMNS + shift + 0.5 - _A_THIRD * (np.arange(3)[:, None] + 0.5)) < 1
    return np.asarray(middles / middles.sum(axis=1, keepdims=True))


_SHIFTS = 0, -1, 1
_MIDDLES = {shift: _middles(shift) for shift in _SHIFTS}
_THIRDS = (0,), (1,), (2,), (0, 1), (1, 2), (0, 2)
_LENGTHS = slice(0, 4), slice(0, 2), slice(2, 4)  # In a half-cut module, one half of a substring can be warm alone.
_SUBSTRINGS = [_Substring(thirds, quarters, shift) for shift, quarters, thirds in product(_SHIFTS, _LENGTHS, _THIRDS)]
_SHAPES = np.array([_shape(each.warm, each.quarters) for each in _SUBSTRINGS])
_WARM_THIRDS = np.array([len(each.thirds) for each in _SUBSTRINGS])
_RISE_A_FIT = float(np.ptp(_SHAPES[0]))
_SLOPES = np.array([_shape(_COLUMNS, quarters) for quarters in _LENGTHS])


def substrings(compared: ComparedFaces, floor: float) -> Iterator[WideFault]:
    """A face whose shape across is a substring's, all along it. One spot or a slope fits none of those shapes.

    An outline that is a little off takes in a cool seam. So what is cool counts neither in a face nor in its peers'.
    """
    plain, warmth = _profiles(compared.excess), _profiles(compared.faces - compared.usual.clip(0))
    peered = compared.complete & compared.has_peers
    # How far healthy faces are from each other, as the rise of one third.
    scatter = median(np.abs(plain[peered].reshape(-1, _SHAPES.shape[1]) @ _SHAPES[:3].T)) if peered.any() else 0
    least_with_peers = max(floor, OVER_SCATTER * scatter * _RISE_A_FIT)
    # A face's own level is that of its healthy part, unless most of it is warm.
    own = np.where(compared.has_peers, compared.healthy.clip(0), -np.inf)
    for count, coolest in ((1, own), (2, compared.healthy)):
        profiles = np.maximum(warmth, coolest[:, None, None], dtype=np.float32)
        flat = (profiles - profiles.mean(axis=2, keepdims=True)).reshape(len(profiles), -1)
        fits = flat @ _SHAPES.T * (count == _WARM_THIRDS)
        rivals = np.maximum(_LEAST_FIT * np.linalg.norm(flat, axis=1), np.abs(flat @ _SLOPES.T).max(axis=1))
        fitting = fits.max(axis=1) > np.maximum(rivals, count * least_with_peers / _RISE_A_FIT)
        for module in np.flatnonzero(compared.trusted & fitting).tolist():
            best = _SUBSTRINGS[fits[module].argmax()]
            least = count * least_with_peers if compared.has_peers[module] else WITHOUT_PEERS
            least *= 4 / len(profiles[module, best.quarters])  # Half as long is half the evidence.
            if min(rise := best.rise(plain[module]), best.rise(profiles[module])) > least:
                outline = points_on_face(compared.modules.corners[module], best.outline)
                yield WideFault(Pattern.SUBSTRING, (module,), outline, rise, least)


def _profiles(faces: Field) -> Field:
    """Across each quarter of each face. It is the median of four rows, since a substring often has a hot cell."""
    first, second, third, fourth = faces[INNER].reshape(len(faces), 4, 4, -1).transpose(2, 0, 1, 3)
    lower = np.maximum(np.minimum(first, second), np.minimum(third, fourth))
    return np.asarray((lower + np.minimum(np.maximum(first, second), np.maximum(third, fourth))) / 2)
