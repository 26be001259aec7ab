"""Each module's face against its peers'. Frames, clamps, boxes and gradients are alike in all, so they cancel."""

from functools import cached_property

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.faces import even_places, sample_faces
from vision.heat import Field, Heat
from vision.jit import kernel
from vision.medians import median
from vision.outlines import ENOUGH_PEERS, Outlines

ACROSS, ALONG = 12, 20  # Samples of a face: two to a cell.
PLACES = even_places(ACROSS, ALONG)
INNER = np.s_[..., 2:-2, 1:-1]  # Clear of the module's frame.
OVER_SCATTER = 6.0  # Times the median difference between healthy modules, which is four standard deviations.

_LEVEL_PLACES = (np.array([[2], [5], [8], [11], [14], [17]]) * ACROSS + [1, 3, 5, 6, 8, 10]).ravel()


class ComparedFaces:
    """`faces` are each module's heat over its own level, by `ALONG` and `ACROSS`. `usual` is the median of its peers'.

    What is out of view is taken to be as usual. `in_view` is the share of the face that is not.
    """

    def __init__(self, heat: Heat, modules: Outlines) -> None:
        self.modules = modules
        values = heat.values if heat.hidden is None else np.where(heat.hidden, np.float32(np.nan), heat.values)
        samples = sample_faces(values, modules.corners, PLACES)
        some = np.sort(samples[:, _LEVEL_PLACES])  # NaN sorts last.
        counts, every = (some == some).sum(axis=1), np.arange(len(some))
        self.levels: Field = np.nan_to_num(some[every, (counts - 1) // 2] + some[every, counts // 2]) / 2
        self.in_view = counts / len(_LEVEL_PLACES)
        self.area_in_view = (samples == samples).mean(axis=1) * modules.sizes.prod(axis=1)
        self.complete = modules.whole & modules.anchored & (self.in_view == 1)
        self.peers = np.where((modules.whole & (self.in_view == 1))[modules.peers], modules.peers, -1)
        self.has_peers = (self.peers >= 0).sum(axis=1) >= ENOUGH_PEERS
        # With no peers, an outline is trusted only in a close-up. Among many modules, one like no other is a mistake.
        self.trusted = self.complete & (self.has_peers | (self.has_peers.sum() < ENOUGH_PEERS))
        samples -= self.levels[:, None]
        self.usual, self._warm = (each.reshape(-1, ALONG, ACROSS) for each in _among_peers(samples, self.peers))
        self.faces: Field = samples.reshape(self.usual.shape)
        np.copyto(self.faces, self.usual, where=np.isnan(self.faces))
        self.excess: Field = self.faces - self.usual

    @cached_property
    def scatter(self) -> float:
        """The median difference between a module and its peers. Infinite where none has peers."""
        compared = self.excess.reshape(-1, len(PLACES))[:, _LEVEL_PLACES][self.has_peers & self.complete]
        return median(np.abs(compared)) if len(compared) else np.inf

    @cached_property
    def peaks(self) -> Field:
        """How far the warmest place of each face stands over its peers."""
        return np.asarray(self.excess[:, 1:-1, 1:-1].max(axis=(1, 2)) - np.where(self.has_peers, self.healthy, 0))

    @cached_property
    def ordinary(self) -> Field:
        """How warm a healthy face may be at each place: as warm as two of its peers are there, or just beside it."""
        stack = np.zeros((len(self.faces), ALONG + 1, ACROSS), np.float32)  # A blank row keeps the faces apart.
        np.maximum(self._warm, 0, out=stack[:, :-1])
        spread = cv2.dilate(stack.reshape(-1, ACROSS), np.ones((3, 3), np.uint8))
        return np.asarray(spread.reshape(stack.shape)[:, :-1], np.float32)

    @cached_property
    def healthy(self) -> Field:
        """The lowest that its peers say a module's healthy level is, over its own. What is cooler is a shadow."""
        below = _among_peers(self.levels[:, None].copy(), self.peers)[0][:, 0] - self.levels
        margin = median(np.abs(below[self.has_peers])) if self.has_peers.any() else 0
        return np.where(self.has_peers, below - margin, np.float32(-np.inf))


@kernel
def _among_peers(faces: Field, peers: NDArray[np.int64]) -> tuple[Field, Field]:
    """At each place, the median of each module's peers and the second highest. Flat faces where they are too few."""
    usual, warm = np.zeros_like(faces), np.zeros_like(faces)
    ordered = np.empty((peers.shape[1], faces.shape[1]), np.float32)
    for module in range(len(faces)):
        count = 0
        for peer in peers[module]:
            if peer < 0:
                continue
            # An insertion sort of whole faces, with no branch on the values, so that it vectorises.
            last, face = ordered[count], faces[peer]
            for place in range(len(last)):
                last[place] = face[place] if face[place] == face[place] else 0
            for rank in range(count):
                lower = ordered[rank]
                for place in range(len(last)):
                    low, high = lower[place], last[place]
                    lower[place], last[place] = low if low < high else high, high if low < high else low
            count += 1
        if count >= ENOUGH_PEERS:
            below, above, second = ordered[(count - 1) // 2], ordered[count // 2], ordered[count - 2]
            for place in range(len(below)):
                usual[module, place] = np.float32(0.5) * (below[place] + above[place])
                warm[module, place] = second[place]
    return usual, warm
