from concurrent.futures import ThreadPoolExecutor
from importlib.resources import files

import cv2
import numpy as np
import pytest

from tests.training.classifier_data import accuracies, load_split, repeats_an_earlier_crop
from vision.classifier import LABELS, classify_modules, crop_module

NOISE = np.random.default_rng(0).integers(40, 200, (21, 40, 24), np.uint8)


def outline(frame):
    height, width = frame.shape
    return [(0, 0), (width, 0), (width, height), (0, height)]


def whole(frame):
    return crop_module(frame, outline(frame))


def labels_of(crops):
    return np.array([cause.label for cause in classify_modules(list(crops))])


def assert_same(causes, expected):
    assert [cause.label for cause in causes] == [cause.label for cause in expected]
    assert [cause.confidence for cause in causes] == pytest.approx([cause.confidence for cause in expected], abs=1e-3)


def module_celsius():
    """A healthy module of 6 by 10 cells, each 8 pixels wide, in a cooler frame."""
    celsius = np.pad(np.full((76, 44), 45, np.float32), 2, constant_values=38)
    return celsius + np.random.default_rng(0).normal(0, 0.1, celsius.shape).astype(np.float32)


@pytest.fixture(scope="module")
def split(data):
    return load_split(data)


def test_the_model_is_at_most_a_megabyte():
    assert len((files("vision") / "models/classifier.onnx").read_bytes()) <= 1_000_000


def test_no_crops_have_no_causes():
    assert classify_modules([]) == []


def test_a_cause_depends_on_neither_its_batch_nor_other_threads():
    alone = [classify_modules([crop])[0] for crop in NOISE]
    starts = list(range(len(NOISE))) * 3
    with ThreadPoolExecutor(4) as pool:
        for start, causes in zip(starts, pool.map(classify_modules, [NOISE[start:] for start in starts]), strict=True):
            assert_same(causes, alone[start:])


def test_brightness_changes_nothing():
    assert_same(classify_modules(NOISE + 50), classify_modules(NOISE))


@pytest.mark.parametrize("crop", [NOISE[0].T, NOISE[0].astype(np.float32), np.dstack(NOISE[:3])])
def test_other_shapes_and_types_are_refused(crop):
    with pytest.raises(ValueError, match="a crop must be"):
        classify_modules([crop])


@pytest.mark.parametrize("start", range(4))
@pytest.mark.parametrize("direction", [1, -1])
def test_a_whole_crop_comes_back_unchanged_from_any_corner(start, direction):
    polygon = np.roll(outline(NOISE[0])[::direction], start, axis=0)
    assert np.array_equal(crop_module(NOISE[0], polygon), NOISE[0])


def test_a_lying_module_is_stood_up():
    assert any(np.array_equal(whole(np.rot90(NOISE[0])), crop) for crop in (NOISE[0], np.rot90(NOISE[0], 2)))


def test_shrinking_averages():
    frame = np.random.default_rng(0).integers(0, 256, (200, 120), np.uint8)
    assert whole(frame) == pytest.approx(frame.reshape(40, 5, 24, 5).mean(axis=(1, 3)), abs=0.51)


def test_perspective_is_undone():
    crop = cv2.GaussianBlur(NOISE[0], (0, 0), 2)
    polygon = np.float32([(90, 20), (170, 50), (130, 220), (20, 170)])
    to_frame = cv2.getPerspectiveTransform(np.float32(outline(crop)) - 0.5, polygon - 0.5)
    frame = cv2.warpPerspective(crop, to_frame, (200, 240), borderMode=cv2.BORDER_REPLICATE)
    assert crop_module(frame, polygon) == pytest.approx(crop.astype(float), abs=2)


def test_a_module_past_the_edge_repeats_the_edge():
    crop = crop_module(NOISE[0], np.subtract(outline(NOISE[0]), (4, 0)))
    assert np.array_equal(crop, np.pad(NOISE[0], ((0, 0), (4, 0)), "edge")[:, :24])


@pytest.mark.parametrize(
    ("frame", "polygon"),
    [
        (np.dstack(NOISE[:3]), outline(NOISE[0])),
        (NOISE[0, :0], outline(NOISE[0])),
        (NOISE[0], outline(NOISE[0])[:3]),
        (NOISE[0], np.full((4, 2), np.nan)),
    ],
)
def test_bad_frames_and_outlines_are_refused(frame, polygon):
    with pytest.raises(ValueError, match="must"):
        crop_module(frame, polygon)


@pytest.mark.parametrize("missing", [np.s_[10:20, 10:20], np.s_[:]])
def test_missing_temperatures_look_like_the_rest(missing):
    celsius = module_celsius()
    celsius[missing] = np.nan
    assert np.ptp(whole(celsius)[2:-2, 2:-2]) <= 3


@pytest.mark.parametrize("as_counts", [False, True])
@pytest.mark.parametrize(
    ("region", "kelvin", "label"),
    [(np.s_[:], 0, "No-Anomaly"), (np.s_[32:40, 16:24], 12, "Cell"), (np.s_[2:-2, 2:16], 5, "Diode")],
)
def test_drawn_faults_are_named(region, kelvin, label, as_counts):
    celsius = module_celsius()
    celsius[region] += kelvin
    celsius = cv2.GaussianBlur(celsius, (0, 0), 1.5)
    frame = np.pad(celsius, ((0, 0), (0, 50)), constant_values=20)
    crop = crop_module((7000 + 40 * frame).astype(np.uint16) if as_counts else frame, outline(celsius))
    assert labels_of([crop]) == [label]


def test_copies_are_found_at_any_brightness():
    assert repeats_an_earlier_crop(np.array([NOISE[0], NOISE[1], NOISE[0] + 9])).tolist() == [False, False, True]


def test_every_part_has_every_label_and_no_crop_of_another(split):
    assert all(tuple(np.unique(part.labels)) == LABELS for part in split)
    crops = [crop.tobytes() for part in split for crop in part.crops]
    assert len(set(crops)) == len(crops)


def test_the_shipped_model_keeps_its_validation_accuracy(split):
    healthy_or_not, all_classes = accuracies(labels_of(split.validation.crops), split.validation.labels)
    assert healthy_or_not >= 0.93
    assert all_classes >= 0.80
