"""Plain drawn frames in °C, for layouts that the demo's simulator does not have."""

import cv2
import numpy as np

GLASS = 45.0


def table(frame, corner, count, size, *, end_seam=-6, half_cut_line=0):
    """Draw `count` (across, down) upright modules of `size`, and return each one's area by column and tier."""
    (left, top), (width, height), areas = corner, size, {}
    seam = max(1, width // 16)
    frame[
        max(top - seam, 0) : top + count[1] * (height + seam), max(left - seam, 0) : left + count[0] * (width + seam)
    ] = GLASS - 6
    for column, tier in np.ndindex(count):
        x, y = left + column * (width + seam), top + tier * (height + seam)
        area = areas[column, tier] = frame[max(y, 0) : max(y + height, 0), max(x, 0) : max(x + width, 0)]
        area[:] = GLASS
        area[height // 2 : height // 2 + seam] += half_cut_line
        if tier:
            frame[y - seam : y, max(x, 0) : max(x + width, 0)] = GLASS + end_seam
    return areas


def ground(level=30):
    random = np.random.default_rng(0)
    return sum(
        cv2.resize(random.standard_normal((512 // grain, 640 // grain), np.float32), (640, 512)) for grain in (3, 9, 27)
    ) + np.float32(level)


def photograph(frame):
    noise = np.random.default_rng(1).normal(0, 0.08, frame.shape).astype(np.float32)
    return cv2.GaussianBlur(frame, (0, 0), 0.7) + noise
