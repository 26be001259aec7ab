"""numba checks no bounds. docs/limits.md says how to run these tests so that it does."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from vision.faces import sample_at
from vision.hsv import hsv_hotspots
from vision.inspection import inspect
from vision.medians import median
from vision.sharpness import blur_width

seeded = settings(derandomize=True, deadline=None, max_examples=40)
FIELDS = arrays(np.float32, array_shapes(min_dims=2, max_dims=2), elements=st.integers(-50, 200))


@pytest.mark.parametrize("shape", [(1, 1), (1, 20_000), (20_000, 1), (2, 3)])
@pytest.mark.parametrize(("dtype", "channels"), [(np.float32, ()), (np.uint16, ()), (np.uint8, ()), (np.uint8, (3,))])
def test_a_sliver_of_a_frame_has_no_whole_module_and_no_finding(shape, dtype, channels):
    pixels = np.random.default_rng(0).uniform(0, 80, shape + channels).astype(dtype)
    inspection = inspect(pixels)
    assert not inspection.hotspots
    assert not any(module.whole for module in inspection.modules)


@seeded
@given(st.integers(1, 70), st.integers(1, 70), st.integers(0, 2**32))
def test_kernels_stay_inside_a_picture(height, width, seed):
    """The same picture between other neighbours in memory must give the same results."""
    picture = np.random.default_rng(seed).integers(0, 256, (height, width, 3), np.uint8)
    results = []
    for neighbour in (0, 255):
        memory = np.full((3, *picture.shape), neighbour, np.uint8)
        memory[1] = picture
        results.append(repr((hsv_hotspots(memory[1]), blur_width(memory[1]))))
        assert (memory[::2] == neighbour).all()
        assert (memory[1] == picture).all()
    assert results[0] == results[1]


@seeded
@given(FIELDS, st.floats(), st.floats())
def test_a_sample_from_anywhere_is_within_the_fields_range(field, x, y):
    assert field.min() - 1e-3 <= sample_at(field, x, y) <= field.max() + 1e-3


@seeded
@given(FIELDS)
def test_medians_equal_numpys(field):
    assert median(field) == np.median(field)
