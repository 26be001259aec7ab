"""A survey flight over a simulated plant, by a drone whose GPS drifts."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from firmware.demo.simulator.camera import Shot
from firmware.demo.simulator.plant import MODULE_WIDTH, Plant

_DRIFT_FRAMES = 150  # Over which the GPS forgets its error: five minutes, at a frame every 2 s.
_GPS_NOISE, _HEIGHT_NOISE, _YAW_NOISE, _PITCH_NOISE = 0.1, 0.2, 0.7, 0.3  # Metres and degrees.


def flight_lines(plant: Plant, height: float = 25.0, overlap: float = 0.65, sidelap: float = 0.25) -> list[Shot]:
    """To and fro along the rows, the camera turning with the drone."""
    shot = Shot(0, 0, height)
    across = 2 * height * math.tan(math.radians(shot.field_of_view) / 2)
    along, length, depth = (
        across * shot.size[1] / shot.size[0],
        plant.columns * MODULE_WIDTH,
        plant.rows * plant.row_pitch,
    )
    stops = np.linspace(0, length, math.ceil(length / (along * (1 - overlap))) + 1)
    lines = math.ceil(depth / (across * (1 - sidelap)))
    return [
        replace(shot, east=float(east), north=(line + 0.5) * depth / lines, yaw=-90 if line % 2 else 90)
        for line in range(lines)
        for east in (stops[::-1] if line % 2 else stops)
    ]


def as_logged(shots: list[Shot], drift: float, seed: int = 0) -> Iterator[Shot]:
    """The poses that the drone writes down. `drift` is the GPS error's root mean square, in metres."""
    random, keep = np.random.default_rng(seed), math.exp(-1 / _DRIFT_FRAMES)
    error = drift * np.array([math.cos(angle := random.uniform(0, math.tau)), math.sin(angle)])
    for shot in shots:
        error = keep * error + random.normal(0, drift * math.sqrt((1 - keep**2) / 2), 2)
        east, north = error + random.normal(0, _GPS_NOISE, 2)
        height, yaw, pitch = random.normal(0, [_HEIGHT_NOISE, _YAW_NOISE, _PITCH_NOISE])
        yield replace(
            shot,
            east=shot.east + east,
            north=shot.north + north,
            height=shot.height + height,
            yaw=shot.yaw + yaw,
            pitch=shot.pitch + pitch,
        )
