"""DJI's radiometric JPEG: its raw counts, and their temperatures on the cameras whose counts are linear."""

import struct
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from acquisition.frame import ZERO_CELSIUS
from acquisition.images.jpeg import APP3, APP4, Segments
from acquisition.images.radiometry import Planck, Scene, counts_to_celsius

COUNTS_WARNING = (
    "this DJI camera's counts have no open conversion to °C, so there are no temperatures; to get them, "
    "install dji_irp from the DJI Thermal SDK, and put it on the PATH or name it in [camera]"
)
FURTHEST = 25.0  # Metres. DJI's software takes no more, so nothing is known of the correction beyond that.

# The counts have no header and the JPEG may be an enlargement, so only their length tells the sensor.
SENSORS = ((512, 640), (1024, 1280))
_SHAPES = {2 * rows * columns: (rows, columns) for rows, columns in SENSORS}
_LINEAR_TAG = b"\xff\xd2\xd1\xffiirp"
_LINEAR_WITH_NO_TAG = "MAVIC2-ENTERPRISE-ADVANCED"
_KELVIN_PER_COUNT = 1 / 64
_LIKELY_MEDIAN = (-45.0, 100.0)  # °C
_AT_TEN_MICRONS = Planck(r1=1, r2=1, b=1439, f=1, o=0)
# The air passes 0.83 at 5 m, and its loss grows with the root of the distance, as in FLIR's model.
_FACTORY = Scene(0.95, 5, reflected_temp=25, air_temp=25, humidity=0.5, alpha=(0.0589, 0), beta=(0, 0), mix=1)


def raw_counts(segments: Segments) -> NDArray[np.uint16] | None:
    """None when the JPEG holds none."""
    for marker in (APP3, APP4):  # The XT S alone uses APP4.
        if shape := _SHAPES.get(sum(map(len, segments[marker]))):
            return np.frombuffer(b"".join(segments[marker]), "<u2").reshape(shape).astype(np.uint16)
    return None


def read_scene(segments: Segments, height: float | None) -> Scene:
    """The file's settings, or else the factory's. Pilots seldom set the distance, so `height` replaces its 5 m."""
    scene = _settings(b"".join(segments[APP4][:1])) or _FACTORY
    return replace(scene, distance=height) if scene.distance == _FACTORY.distance and height and height > 1 else scene


def linear_celsius(
    counts: NDArray[np.uint16], segments: Segments, model: str, scene: Scene
) -> NDArray[np.float32] | None:
    """None unless the counts are known to be linear. The model does not tell that, and others can look plausible."""
    settings = b"".join(segments[APP4][:1])
    is_linear = settings.startswith(_LINEAR_TAG) or (model in (_LINEAR_WITH_NO_TAG, "") and _floats(settings, 0))
    apparent = float(np.median(counts[::4, ::4])) * _KELVIN_PER_COUNT - ZERO_CELSIUS
    if not (is_linear and _LIKELY_MEDIAN[0] <= apparent <= _LIKELY_MEDIAN[1]):
        return None
    scene = replace(scene, distance=min(scene.distance, FURTHEST))
    return counts_to_celsius(counts, _AT_TEN_MICRONS, scene, _KELVIN_PER_COUNT)


def _settings(data: bytes) -> Scene | None:
    if floats := _floats(data, 0) or _floats(data, 32):
        air, distance, emissivity, _, reflected = floats
    elif data[32:36] == b"\xaa\x55\x38\x00" and len(data) >= 44:
        air, (distance, emissivity, reflected) = 25, np.divide(struct.unpack_from("<HHh", data, 38), (10, 100, 10))
    elif data.startswith(b"\xaa\x55\x12\x06") and len(data) >= 0x4C:
        air, (distance, emissivity, reflected) = 25, np.divide(struct.unpack_from("<H2xHh", data, 0x44), (1, 100, 10))
    else:
        return None
    if not (0 < emissivity <= 1 and 0 <= distance < 1e4 and -100 < reflected < 1000 and -100 < air < 100):
        return None
    values = {"emissivity": emissivity, "distance": distance, "reflected_temp": reflected, "air_temp": air}
    return replace(_FACTORY, **{name: float(value) for name, value in values.items()})  # type: ignore[arg-type]


def _floats(data: bytes, start: int) -> tuple[float, ...] | None:
    return struct.unpack_from("<5f", data, start) if data[start + 32 : start + 36] == b"\x2c\x01\x20\x00" else None
