"""The world in: image files, logs and the capture gate."""

from acquisition.curves import Sweep, read_curve, read_curves
from acquisition.documents import read_document
from acquisition.errors import DeviceError, InputError
from acquisition.frame import Frame, Orientation, Position, Radiometry, Scale
from acquisition.gate import IEC_GATE, Conditions, Gate, Refusal, Verdict, view_angle
from acquisition.images import ANNOTATED_SUFFIX, Capture, ImageReader, TemperatureUnit, find_images, passed_over
from acquisition.layout import Part, read_layout
from acquisition.logs import (
    Column,
    ColumnRule,
    DateOrder,
    FailureList,
    IrradianceLog,
    PlantLog,
    Series,
    Table,
    read_failures,
    read_irradiance_log,
    read_logs,
    read_table,
)
from acquisition.root_error import PvscoutError
from acquisition.text import read_text, spelling_warnings
from acquisition.weather import WeatherTrack

__all__ = [
    "ANNOTATED_SUFFIX",
    "IEC_GATE",
    "Capture",
    "Column",
    "ColumnRule",
    "Conditions",
    "DateOrder",
    "DeviceError",
    "FailureList",
    "Frame",
    "Gate",
    "ImageReader",
    "InputError",
    "IrradianceLog",
    "Orientation",
    "Part",
    "PlantLog",
    "Position",
    "PvscoutError",
    "Radiometry",
    "Refusal",
    "Scale",
    "Series",
    "Sweep",
    "Table",
    "TemperatureUnit",
    "Verdict",
    "WeatherTrack",
    "find_images",
    "passed_over",
    "read_curve",
    "read_curves",
    "read_document",
    "read_failures",
    "read_irradiance_log",
    "read_layout",
    "read_logs",
    "read_table",
    "read_text",
    "spelling_warnings",
    "view_angle",
]
