"""Pixels to modules and hot spots."""

from vision.hsv import PaleSpot, count_by_panel, hsv_hotspots
from vision.inspection import inspect
from vision.rendering import to_picture
from vision.results import Box, Hotspot, Inspection, Module, Pattern
from vision.severity import ClassLimits, IecClass, Severity

__all__ = [
    "Box",
    "ClassLimits",
    "Hotspot",
    "IecClass",
    "Inspection",
    "Module",
    "PaleSpot",
    "Pattern",
    "Severity",
    "count_by_panel",
    "hsv_hotspots",
    "inspect",
    "to_picture",
]
