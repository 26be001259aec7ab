"""Live cameras: thermal ones over V4L2, and the Pi's own for visible photos."""

from acquisition.cameras.models import CameraModel
from acquisition.cameras.nodes import is_camera
from acquisition.cameras.thermal import ThermalCamera
from acquisition.cameras.visible import VisibleCamera

__all__ = ["CameraModel", "ThermalCamera", "VisibleCamera", "is_camera"]
