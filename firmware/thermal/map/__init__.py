"""From frames to faults: each is found once, placed on the plant, and followed from survey to survey."""

from firmware.thermal.map.coverage import (
    Gap,
    Seen,
    TableProgress,
    latest_pass,
    map_progress,
    module_coverage,
    survey_progress,
)
from firmware.thermal.map.ground import Ground
from firmware.thermal.map.layout import Layout, load_layout
from firmware.thermal.map.plan import as_layout, degrees_at, mapped_tables
from firmware.thermal.map.surveyor import Surveyor
from firmware.thermal.map.view import View

__all__ = [
    "Gap",
    "Ground",
    "Layout",
    "Seen",
    "Surveyor",
    "TableProgress",
    "View",
    "as_layout",
    "degrees_at",
    "latest_pass",
    "load_layout",
    "map_progress",
    "mapped_tables",
    "module_coverage",
    "survey_progress",
]
