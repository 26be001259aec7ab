"""Where the camera is and where it points: an autopilot on a drone, an accelerometer and gpsd on a cart."""

from acquisition.pose.address import parse_address
from acquisition.pose.gpsd import Gpsd
from acquisition.pose.iio import IioTilt
from acquisition.pose.mavlink import MavlinkPose
from acquisition.pose.track import Track
from acquisition.pose.update import PoseSource, PoseUpdate

__all__ = ["Gpsd", "IioTilt", "MavlinkPose", "PoseSource", "PoseUpdate", "Track", "parse_address"]
