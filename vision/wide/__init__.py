"""Faults that are wide and faint."""

from vision.wide.search import wide_hotspots as wide_hotspots
