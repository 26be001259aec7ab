"""Recorded frames: image files and the folders that hold them."""

from acquisition.images.folders import ANNOTATED_SUFFIX, find_images
from acquisition.images.reader import ImageReader

__all__ = ["ANNOTATED_SUFFIX", "ImageReader", "find_images"]
