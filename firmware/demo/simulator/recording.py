"""Simulated frames and readings, saved as a drone and a logger would save them."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from PIL.ExifTags import Base

from acquisition import Position
from firmware.demo.simulator.camera import Shot
from firmware.thermal.map import Ground

_FOCAL_LENGTH, _MILLIMETRES = 13.0, 4


def write_frame(path: Path, celsius: NDArray[np.float32], shot: Shot, time: datetime, origin: Position) -> None:
    """A float TIFF with time and lens in EXIF and pose in DJI's XMP. `origin` is the plant's south-west corner."""
    east, north, height = shot.position()
    longitude, latitude = Ground(origin.longitude, origin.latitude).to_degrees((east, north))
    pose = {
        "GpsLatitude": latitude,
        "GpsLongitude": longitude,
        "RelativeAltitude": height,
        "GimbalPitchDegree": shot.pitch,
        "GimbalYawDegree": shot.yaw,
    }
    attributes = " ".join(f'drone-dji:{name}="{value:.8f}"' for name, value in pose.items())
    xmp = (
        '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
        f'<rdf:Description xmlns:drone-dji="http://www.dji.com/drone-dji/1.0/" {attributes}/></rdf:RDF>'
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    tags = {
        Base.DateTimeOriginal: f"{time:%Y:%m:%d %H:%M:%S}",
        Base.XMLPacket: xmp.encode(),
        Base.FocalLength: _FOCAL_LENGTH,
        Base.FocalPlaneXResolution: shot.focal_pixels / _FOCAL_LENGTH,
        Base.FocalPlaneResolutionUnit: _MILLIMETRES,
    }
    Image.fromarray(celsius).save(path, tiffinfo=tags)


def write_irradiance_log(path: Path, readings: Mapping[datetime, float]) -> None:
    rows = (f"{time.isoformat()},{irradiance:.0f}\n" for time, irradiance in readings.items())
    path.write_text("time,irradiance\n" + "".join(rows), encoding="utf-8")


def write_inverter_log(path: Path, readings: Iterable[tuple[datetime, dict[str, float], dict[str, float]]]) -> None:
    rows = (
        f"{time:%Y-%m-%d %H:%M},{unit},{weather['irradiance']:.0f},{weather['module_temp']:.1f},{power / 1000:.2f}\n"
        for time, weather, powers in readings
        for unit, power in powers.items()
    )
    path.write_text("time,unit,irradiance,module_temp,ac_power (kW)\n" + "".join(rows), encoding="utf-8")
