"""Pixels to modules and hot spots."""

from vision.classifier import Cause
from vision.hsv import PaleSpot, count_by_panel, hsv_hotspots
from vision.inspection import inspect
from vision.palettes import Palette
from vision.rendering import to_picture
from vision.results import Box, Hotspot, Inspection, Module, Pattern
from vision.severity import ClassLimits, IecClass, Severity
from vision.sharpness import MAX_BLUR, blur_width
from vision.warmup import warm_up

__all__ = [
    "MAX_BLUR",
    "Box",
    "Cause",
    "ClassLimits",
    "Hotspot",
    "IecClass",
    "Inspection",
    "Module",
    "PaleSpot",
    "Palette",
    "Pattern",
    "Severity",
    "blur_width",
    "count_by_panel",
    "hsv_hotspots",
    "inspect",
    "to_picture",
    "warm_up",
]
