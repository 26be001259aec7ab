import numpy as np
import pytest

from acquisition.images.radiometry import Planck, Scene, counts_to_celsius

PLANCK = Planck(r1=21106.77, r2=0.012545258, b=1501, f=1, o=-7340)


@pytest.mark.parametrize(
    ("raw", "scene", "celsius"),
    [(18109, Scene(0.95, 1, 20, 20, 0.5), 23.843), (24000, Scene(0.85, 25, -20, 30, 0.5), 61.290)],
)
def test_reference_vectors(raw, scene, celsius):
    assert counts_to_celsius(np.array([[raw]], np.uint16), PLANCK, scene)[0, 0] == pytest.approx(celsius, abs=0.002)


@pytest.mark.filterwarnings("error")
def test_counts_outside_the_domain_are_missing_pixels():
    counts = np.array([[0, 7340, 18109, 65535]], np.uint16)
    missing = np.isnan(counts_to_celsius(counts, PLANCK, Scene(0.95, 1, 20, 20, 0.5)))
    assert missing.tolist() == [[True, True, False, False]]
