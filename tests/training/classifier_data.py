"""Raptor Maps' module crops (InfraredSolarModules, MIT), split for training, and the scores. Needs no torch."""

from typing import NamedTuple

import numpy as np

HEALTHY = "No-Anomaly"
# Not the training seed: a new training run must never move a crop out of the test part.
SPLIT_SEED = 0
TEST_SHARE, VALIDATION_SHARE = 0.15, 0.08
COPY_GREY_LEVELS = 1.0


class Part(NamedTuple):
    crops: np.ndarray
    labels: np.ndarray


class Split(NamedTuple):
    training: Part
    validation: Part
    test: Part


def repeats_an_earlier_crop(crops):
    """Which crops are within a grey level (RMS, brightness aside) of one before them."""
    rows = crops.reshape(len(crops), -1).astype(np.float32)
    rows -= rows.mean(axis=1, keepdims=True)
    energy = (rows**2).sum(axis=1)
    repeats = []
    for start in range(0, len(rows), 1000):
        end = start + 1000
        distance = energy[start:end, None] + energy[:end] - 2 * rows[start:end] @ rows[:end].T
        repeats.append(np.tril(distance < COPY_GREY_LEVELS**2 * rows.shape[1], start - 1).any(axis=1))
    return np.concatenate(repeats)


def load_split(data_folder):
    """Three parts with the same mix of classes. Copies go first, or the test part would hold training crops."""
    with np.load(data_folder / "modules/crops.npz") as archive:
        crops, labels = archive["images"], archive["labels"]
    original = ~repeats_an_earlier_crop(crops)
    # The legacy generator, because numpy promises never to change its stream.
    random = np.random.RandomState(SPLIT_SEED)
    by_class = []
    for label in np.unique(labels):
        members = random.permutation(np.flatnonzero(original & (labels == label)))
        cuts = [round(len(members) * share) for share in (1 - TEST_SHARE - VALIDATION_SHARE, 1 - TEST_SHARE)]
        by_class.append(np.split(members, cuts))
    return Split(*(Part(crops[part], labels[part]) for part in map(np.concatenate, zip(*by_class, strict=True))))


def accuracies(predicted, truth):
    """The share that is right as healthy or not, and the share that is right over all classes."""
    return np.mean((predicted == HEALTHY) == (truth == HEALTHY)), np.mean(predicted == truth)
