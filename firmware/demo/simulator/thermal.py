"""What a thermal camera sees of a simulated plant."""

from functools import cache

import cv2
import numpy as np
from numpy.typing import NDArray

from firmware.demo.simulator.camera import Shot
from firmware.demo.simulator.plant import CELL_COLUMNS, CELL_ROWS, JUNCTION_BOX, MODULE_WIDTH, Plant

Field = NDArray[np.float32]

_OVERSAMPLING = 2
_OPTICAL_BLUR = 0.7  # Pixels.
_TEXTURE_SIZE, _TEXELS_PER_METRE = 1024, 20
_FRAME_WIDTH = 0.15  # Cells.
_SHADOW_DEPTH = 0.9  # Metres, north of each row.
# In kelvin; the first four at 1000 W/m².
_FRAME_COOLING, _EDGE_COOLING, _JUNCTION_BOX_RISE, _GROUND_ROUGHNESS = 7.0, 1.5, 2.5, 3.0
_MODULE_SPREAD, _VIGNETTING, _NOISE = 0.25, 1.2, 0.08


def render(plant: Plant, shot: Shot, seed: int = 0) -> Field:
    """A frame in °C, with rough sunlit ground, shadows, module frames, junction boxes, vignetting and noise."""
    east, north = _ground_seen(shot)
    row = np.floor(north / plant.row_pitch)
    up_the_row = north - row * plant.row_pitch
    beside_row = (row >= 0) & (row < plant.rows) & (east >= 0) & (east < plant.columns * MODULE_WIDTH)
    if plant.gaps:
        beside_row &= ~np.isin((east / MODULE_WIDTH).astype(int), plant.gaps)
    past_modules = up_the_row - plant.tiers * plant.module_depth

    texture = cv2.remap(
        _ground_texture(), east * _TEXELS_PER_METRE, north * _TEXELS_PER_METRE, cv2.INTER_LINEAR, None, cv2.BORDER_WRAP
    )
    rise = plant.ground_rise + _GROUND_ROUGHNESS * texture
    rise[beside_row & (past_modules < _SHADOW_DEPTH)] *= 0.25
    on_module = beside_row & (past_modules < 0)
    rise[on_module] = _module_rise(
        plant, row[on_module], east[on_module] / MODULE_WIDTH, up_the_row[on_module] / plant.module_depth
    )
    return _through_camera(shot.air_temp + rise * (shot.irradiance / 1000), shot, seed)


def _ground_seen(shot: Shot) -> tuple[Field, Field]:
    x, y = ((np.arange(side * _OVERSAMPLING, dtype=np.float32) + 0.5) / _OVERSAMPLING - 0.5 for side in shot.size)
    east, north, scale = (a * x + (b * y + c)[:, None] for a, b, c in np.linalg.inv(shot.ground_to_pixels()).tolist())
    return east / scale, north / scale


def _module_rise(plant: Plant, row: Field, along: Field, up: Field) -> Field:
    """`along` and `up` count modules from the row's south-west corner."""
    column, tier = along.astype(int).clip(0, plant.columns - 1), up.astype(int).clip(0, plant.tiers - 1)
    x, y = (along - column) * CELL_COLUMNS, (up - tier) * CELL_ROWS
    offsets = np.random.default_rng(0).normal(0, _MODULE_SPREAD, (plant.rows, plant.tiers, plant.columns))
    from_edge = np.minimum(np.minimum(x, CELL_COLUMNS - x), np.minimum(y, CELL_ROWS - y))
    rise = plant.module_rise + offsets[row.astype(int), tier, column] - _EDGE_COOLING * np.exp(-2 * from_edge)
    rise += _JUNCTION_BOX_RISE * _within(x, y, JUNCTION_BOX)
    for fault in plant.faults:
        near = np.flatnonzero((row == fault.row) & (tier == fault.tier))
        fault_x, fault_y = (along[near] - fault.column) * CELL_COLUMNS, y[near]
        rise[near] += fault.delta_t * np.any([_within(fault_x, fault_y, area) for area in fault.areas()], axis=0)
    return np.where(from_edge < _FRAME_WIDTH, plant.module_rise - _FRAME_COOLING, rise).astype(np.float32)


def _within(x: NDArray[np.floating], y: NDArray[np.floating], area: tuple[float, ...]) -> NDArray[np.bool_]:
    west, south, east, north = area
    return (x >= west) & (x < east) & (y >= south) & (y < north)


def _through_camera(scene: NDArray[np.floating], shot: Shot, seed: int) -> Field:
    frame = cv2.GaussianBlur(cv2.resize(scene, shot.size, interpolation=cv2.INTER_AREA), (0, 0), _OPTICAL_BLUR)
    x, y = (np.linspace(-1, 1, side) ** 2 for side in shot.size)
    noise = np.random.default_rng(seed).normal(0, _NOISE, frame.shape)
    return np.asarray(frame - _VIGNETTING * (x + y[:, None]) / 2 + noise, np.float32)


@cache
def _ground_texture() -> Field:
    """Noise of unit spread with detail at every scale, which tiles without a seam."""
    white = np.random.default_rng(0).normal(size=(_TEXTURE_SIZE, _TEXTURE_SIZE))
    frequency = np.hypot(np.fft.fftfreq(_TEXTURE_SIZE)[:, None], np.fft.rfftfreq(_TEXTURE_SIZE))
    texture = np.fft.irfft2(np.fft.rfft2(white) / (frequency + 0.01) ** 1.2)
    return np.asarray((texture - texture.mean()) / texture.std(), np.float32)
