"""Recorded frames: image files, recordings and the folders that hold them."""

from acquisition.images.folders import ANNOTATED_SUFFIX, find_images
from acquisition.images.reader import Capture, ImageReader

__all__ = ["ANNOTATED_SUFFIX", "Capture", "ImageReader", "find_images"]
