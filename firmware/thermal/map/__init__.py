"""From frames to faults: each is found once, placed on the plant, and followed from survey to survey."""

from firmware.thermal.map.coverage import Seen, latest_pass, module_coverage, survey_progress
from firmware.thermal.map.ground import Ground
from firmware.thermal.map.layout import Layout, load_layout
from firmware.thermal.map.surveyor import Surveyor

__all__ = ["Ground", "Layout", "Seen", "Surveyor", "latest_pass", "load_layout", "module_coverage", "survey_progress"]
