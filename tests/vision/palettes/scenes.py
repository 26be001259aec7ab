"""Small scenes of known levels."""

import cv2
import numpy as np


def through_jpeg(picture, quality=90):
    return cv2.imdecode(cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, quality])[1], cv2.IMREAD_UNCHANGED)


def hills():
    """Smooth, and spanning every level."""
    coarse = np.random.default_rng(0).random((6, 8))
    return cv2.normalize(
        cv2.resize(coarse, (320, 240), interpolation=cv2.INTER_CUBIC), None, 0, 255, cv2.NORM_MINMAX, 0
    )


def modules():
    """Warm modules with cool frames, 640×512."""
    levels = np.random.default_rng(0).normal(120, 2, (512, 640))
    levels[::40] = levels[:, ::64] = 70
    return cv2.GaussianBlur(levels, (0, 0), 0.8).astype(np.uint8)
