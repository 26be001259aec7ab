import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from skimage import filters, measure

from vision.labelling import bounding_boxes, label_runs
from vision.otsu import histogram, large_histogram, otsu_threshold

seeded = settings(derandomize=True, deadline=None)


@seeded
@given(
    arrays(np.uint8, array_shapes(min_dims=2, max_dims=2, max_side=26), elements=st.integers(0, 1), fill=st.nothing())
)
def test_labels_and_boxes_equal_scikit_images(mask):
    runs, count = label_runs(mask)
    painted = np.zeros(mask.shape, int)
    for row, start, stop, label in runs:
        painted[row, start:stop] = label + 1
    expected = measure.label(mask, connectivity=2)
    np.testing.assert_array_equal(painted, expected)
    corners = [(y, x, y + height, x + width) for x, y, width, height in bounding_boxes(runs, count)]
    assert corners == [region.bbox for region in measure.regionprops(expected)]


@seeded
@given(arrays(np.uint8, st.integers(0, 50)))
def test_histogram(levels):
    for each in (levels, np.concatenate([levels, np.full(19, 255, np.uint8), levels])):
        for count in (histogram, large_histogram):
            np.testing.assert_array_equal(count(each), np.bincount(each, minlength=256))


def test_otsu_equals_scikit_images():
    random = np.random.default_rng(0)
    for _ in range(50):
        levels = random.normal(random.choice(random.uniform(0, 255, 3), 900), 12).clip(0, 255).astype(np.uint8)
        assert otsu_threshold(histogram(levels)) == filters.threshold_otsu(levels)
