"""Recorded frames: image files, recordings and the folders that hold them."""

from acquisition.images.folders import ANNOTATED_SUFFIX, find_images, passed_over
from acquisition.images.reader import Capture, ImageReader
from acquisition.images.values import TemperatureUnit

__all__ = ["ANNOTATED_SUFFIX", "Capture", "ImageReader", "TemperatureUnit", "find_images", "passed_over"]
