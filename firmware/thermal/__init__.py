"""The thermal pipeline: `Inspector` judges a frame, and `Recorder` stores what it shows."""

from firmware.records.pictures import PictureKind, picture_path
from firmware.thermal.evidence import RESERVE, Evidence
from firmware.thermal.parallel import map_in_order
from firmware.thermal.pictures import Picture, annotate, save_picture
from firmware.thermal.pipeline import FrameResult, FrameStatus, GradedSpot, Inspector
from firmware.thermal.recorder import Recorder
from firmware.thermal.stream import LiveInspector

__all__ = [
    "RESERVE",
    "Evidence",
    "FrameResult",
    "FrameStatus",
    "GradedSpot",
    "Inspector",
    "LiveInspector",
    "Picture",
    "PictureKind",
    "Recorder",
    "annotate",
    "map_in_order",
    "picture_path",
    "save_picture",
]
