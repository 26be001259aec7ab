"""The HSV method as its definition reads, in NumPy, SciPy and scikit-image."""

import numpy as np
from scipy import ndimage
from skimage import filters, measure, segmentation


def reference_saturation(bgr):
    high, low = bgr.max(axis=2).astype(int), bgr.min(axis=2).astype(int)
    return ((255 * (high - low) + high // 2) // np.maximum(high, 1)).astype(np.uint8)


def reference_boxes(bgr):
    saturation = reference_saturation(bgr)
    hot = saturation <= filters.threshold_otsu(saturation)
    kept = ndimage.correlate(hot.astype(int), np.ones((8, 8), int), mode="constant", origin=-1) >= 32
    regions = measure.regionprops(segmentation.clear_border(measure.label(kept, connectivity=2)))
    return [(left, top, right - left, bottom - top) for top, left, bottom, right in (r.bbox for r in regions)]
