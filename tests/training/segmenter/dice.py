"""Random choices and textures for scenes."""

import cv2
import numpy as np

CANVAS = 512


class Dice(np.random.Generator):
    def __init__(self, seed):
        super().__init__(np.random.PCG64(seed))

    def chance(self, probability):
        return self.random() < probability

    def scale(self, low, high):
        """Uniform in the logarithm."""
        return float(low * (high / low) ** self.random())

    def maybe(self, probability, low, high):
        return self.scale(low, high) if self.chance(probability) else 0.0

    def sign(self, positive=0.5):
        return 1 if self.chance(positive) else -1

    def one_of(self, options):
        return options[self.integers(len(options))]

    def place(self):
        return self.uniform(0, CANVAS, 2)

    def near_centre(self):
        return int(np.clip(self.normal(CANVAS / 2, CANVAS / 5.5), 0, CANVAS - 1))

    def clouds(self, grain, stretch=1.0, size=CANVAS):
        """Noise of about unit spread, whose blobs are `grain` pixels high."""
        shape = [int(min(size, size / side + 2)) for side in (grain, grain * stretch)]
        return cv2.resize(self.standard_normal(shape, np.float32), (size, size), interpolation=cv2.INTER_CUBIC)

    def terrain(self):
        """Noise of unit spread with detail at many scales."""
        finest, slope, stretch = self.scale(1.5, 9), self.uniform(-0.35, 0.6), self.scale(1, 6) ** self.chance(0.3)
        field = sum(self.clouds(finest * 3**octave, stretch) * 3 ** (slope * octave) for octave in range(4))
        field /= field[::8, ::8].std()
        return field if self.chance(0.5) else cv2.transpose(field)


def blur(field, sigma):
    """A wide blur is done on a smaller copy."""
    if sigma < 3:
        return cv2.GaussianBlur(field, (0, 0), max(sigma, 0.1))
    small = cv2.resize(
        field, None, fx=1 / min(sigma / 1.5, 16), fy=1 / min(sigma / 1.5, 16), interpolation=cv2.INTER_AREA
    )
    return cv2.resize(cv2.GaussianBlur(small, (0, 0), 1.4), field.shape[::-1])
