"""The module classifier on the test part of Raptor Maps' crops, which training never sees; one thread."""

import cv2
import numpy as np

from tests.benchmarks.timing import cpu_milliseconds, report
from tests.support import SHARED_DATA
from tests.training.classifier_data import accuracies, load_split
from vision.classifier import CROP_COLUMNS, CROP_ROWS, LABELS, classify_modules, crop_module


def labels_of(crops):
    return np.array([cause.label for cause in classify_modules(np.rint(crops).clip(0, 255).astype(np.uint8))])


def with_contrast(crops, gain):
    mean = crops.mean(axis=(1, 2), keepdims=True)
    return mean + gain * (crops - mean)


def each(crops, change):
    return np.array([change(crop) for crop in crops])


cv2.setNumThreads(1)
split = load_split(SHARED_DATA)
crops, truth = split.test
print(", ".join(f"{len(part.labels)} {name}" for name, part in split._asdict().items()), "crops")

causes = classify_modules(crops)
predicted = np.array([cause.label for cause in causes])
healthy_or_not, all_classes = accuracies(predicted, truth)
report("healthy or not, %", 100 * healthy_or_not, at_least=93)
report("twelve classes, %", 100 * all_classes, at_least=80)
for label in LABELS:
    report(f"  recall of {np.sum(truth == label)} {label}, %", 100 * np.mean(predicted[truth == label] == label))
confident = np.array([cause.confidence >= 0.8 for cause in causes])
report("confidence of 0.8 or more, % of crops", 100 * confident.mean())
report("  twelve classes among those, %", 100 * np.mean((predicted == truth)[confident]))
report("  twelve classes among the others, %", 100 * np.mean((predicted == truth)[~confident]))

for name, changed in {
    "turned by 180°": crops[:, ::-1, ::-1],
    "30 levels darker": crops - 30.0,
    "contrast × 0.7": with_contrast(crops, 0.7),
    "contrast × 1.4": with_contrast(crops, 1.4),
    "noise of 1 level": crops + np.random.default_rng(0).normal(0, 1, crops.shape),
    "blur of σ 0.7 pixels": each(crops, lambda crop: cv2.GaussianBlur(crop, (0, 0), 0.7)),
    "outline 1 pixel inside": each(crops, lambda crop: cv2.resize(crop[1:-1, 1:-1], (CROP_COLUMNS, CROP_ROWS))),
}.items():
    healthy_or_not, all_classes = accuracies(labels_of(changed), truth)
    report(f"{name}: healthy or not, %", 100 * healthy_or_not)
    report(f"{name}: twelve classes, %", 100 * all_classes)

frame = np.random.default_rng(0).normal(40, 2, (512, 640)).astype(np.float32)
polygon = [(100, 100), (130, 104), (124, 154), (94, 150)]
contenders = {
    "classify_modules": classify_modules,
    "crop_module": lambda batch: [crop_module(frame, polygon) for _ in batch],
}
for name, milliseconds in cpu_milliseconds(contenders, [crops[:64]]).items():
    report(f"{name}, ms a module", milliseconds / 64)
