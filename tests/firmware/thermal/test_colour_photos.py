"""The colour photo beside a thermal frame: found by its name, laid over the frame, and read for plants."""

import cv2
import numpy as np
import pytest
from PIL import Image

from acquisition.images.companions import companion_photo
from firmware.config import Config
from firmware.thermal import Inspector, PictureKind, picture_path
from tests.flights import standing, survey
from vision.plants import fit_photo


@pytest.mark.parametrize(
    ("thermal", "photos", "chosen"),
    [
        ("DJI_0042_T.JPG", ["DJI_0042_Z.JPG", "DJI_0042_W.JPG", "DJI_0043_V.JPG"], 1),
        ("DJI_20260610110259_0007_T.JPG", ["DJI_20260609110300_0007_V.JPG", "DJI_20260610110300_0007_V.jpg"], 1),
        ("DJI_0042_T.JPG", ["DJI_0041_V.JPG"], None),
    ],
)
def test_the_photo_of_the_same_shot_is_taken(tmp_path, thermal, photos, chosen):
    for number, name in enumerate(photos):
        Image.new("RGB", (8 + number, 8)).save(tmp_path / name, "JPEG")
    photo = companion_photo(tmp_path / thermal)
    assert (None if photo is None else photo.shape[1] - 8) == chosen


def test_a_wider_photo_is_cut_to_the_frame_and_shows_where_plants_are():
    random, photo = np.random.default_rng(0), np.full((600, 800, 3), 110, np.uint8)
    for x, y, width, height, grey in random.integers([0, 0, 20, 20, 0], [800, 600, 90, 90, 255], (150, 5)).tolist():
        cv2.rectangle(photo, (x, y, width, height), (grey,) * 3, -1)
    thermal = 255 - photo[150:450, 210:610]
    photo[200:240, 260:300] = (40, 160, 60)
    fit = fit_photo(thermal, photo)
    assert [fit.shows_plants(box) for box in ((0.13, 0.17, 0.1, 0.1), (0.6, 0.6, 0.1, 0.1))] == [True, False]
    assert fit_photo(random.integers(0, 255, thermal.shape, np.uint8), photo) is None


def test_real_weeds_get_their_photo(data, tmp_path):
    inspector, results = Inspector(Config()), []
    for number in range(16, 23):
        for folder, lens in (("flight", "T"), ("flight-visible", "V")):
            (tmp_path / f"DJI_{number}_{lens}.JPG").symlink_to(data / folder / f"DJI_{number}_{lens}.JPG")
        results += map(inspector.inspect_capture, inspector.captures(tmp_path / f"DJI_{number}_T.JPG"))
    findings = standing(survey(tmp_path / "store", results))
    assert sum(finding.cause == "Vegetation" for finding in findings) > len(findings) / 2
    assert all(picture_path(tmp_path / "store", each.id, PictureKind.VISIBLE).exists() for each in findings)
