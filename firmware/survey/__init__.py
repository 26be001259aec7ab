"""From frames to faults: each is found once, placed on the plant, and followed from survey to survey."""

from firmware.survey.coverage import Seen, latest_pass, module_coverage, survey_progress
from firmware.survey.ground import Ground
from firmware.survey.layout import Layout, load_layout
from firmware.survey.surveyor import Surveyor

__all__ = ["Ground", "Layout", "Seen", "Surveyor", "latest_pass", "load_layout", "module_coverage", "survey_progress"]
