"""Which way modules face: always the same way, or after the sun."""

import numpy as np

from telemetry.inputs import Array, Mount, TrackerAxis
from telemetry.sky.sun import Sun

Normal = tuple[Array | float, Array | float, Array | float]  # east, north and up


def facing(mount: Mount, sun: Sun) -> Normal:
    """The unit vector out of the glass. A tilt that is not known counts as level, and an azimuth as south."""
    if mount.tracker:
        tilt, azimuth = _rotation(mount.tracker, sun), np.radians(mount.tracker.axis_azimuth + 90)
    else:
        tilt, azimuth = np.radians(mount.tilt or 0), np.radians(180 if mount.azimuth is None else mount.azimuth)
    return np.sin(tilt) * np.sin(azimuth), np.sin(tilt) * np.cos(azimuth), np.cos(tilt)


def _rotation(tracker: TrackerAxis, sun: Sun) -> Array:
    """Radians about a level axis. With the usual axis, which points south, west is positive."""
    across = np.radians(tracker.axis_azimuth + 90)
    angle = np.arctan2(sun.east * np.sin(across) + sun.north * np.cos(across), sun.up)
    if tracker.ground_cover:
        # Backtracking: turn back until a row's shadow just misses the next row.
        angle -= np.sign(angle) * np.arccos(np.clip(np.cos(angle) / tracker.ground_cover, 0, 1))
    limit = np.radians(90 if tracker.max_angle is None else tracker.max_angle)
    return np.where(sun.up > 0, np.clip(angle, -limit, limit), 0.0)
