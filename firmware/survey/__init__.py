"""From frames to faults: each is found once, placed on the plant, and followed from survey to survey."""

from firmware.survey.coverage import Seen, module_coverage
from firmware.survey.ground import Ground
from firmware.survey.layout import Layout, load_layout
from firmware.survey.surveyor import Surveyor

__all__ = ["Ground", "Layout", "Seen", "Surveyor", "load_layout", "module_coverage"]
