"""Light on a level surface and on a plane, in W/m²: Haurwitz's clear sky, Erbs's split and Hay and Davies's sky."""

import numpy as np

from telemetry.inputs import Array
from telemetry.sky.planes import Normal
from telemetry.sky.sun import Sun

_ALBEDO = 0.25
_LOW_SUN = 0.065  # the cosine of 86°; beyond it, all light counts as diffuse
_GLANCING = 0.2  # the cosine of the angle of incidence
_HALVINGS = 12  # to find the level light within 0.4 W/m²


def clear_sky(sun: Sun) -> Array:
    """On a level surface, under no cloud."""
    up = np.maximum(sun.up, 1e-3)
    return np.asarray(1098 * up * np.exp(-0.059 / up))


def on_plane(level: Array, sun: Sun, normal: Normal) -> Array:
    """What a plane gets when a level surface gets `level`."""
    up, height = normal[2], np.maximum(sun.up, _LOW_SUN)
    diffuse = level * np.where(sun.up < _LOW_SUN, 1, _diffuse_share(level / (sun.in_space * height)))
    beam = (level - diffuse) / height
    # The clearer the air, the more of the sky's light comes from around the sun.
    around_sun = np.minimum(beam / sun.in_space, 1)
    from_sun = (beam + diffuse * around_sun / height) * _incidence(sun, normal)
    return np.asarray(from_sun + diffuse * (1 - around_sun) * (1 + up) / 2 + level * _ALBEDO * (1 - up) / 2)


def from_plane(irradiance: Array, sun: Sun, normal: Normal) -> Array:
    """The level light that gives a plane this much. NaN with the sun behind the plane, or nearly so."""
    low, high = np.zeros(irradiance.size), sun.in_space * np.maximum(sun.up, _LOW_SUN)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        too_much = on_plane(middle, sun, normal) > irradiance
        low, high = np.where(too_much, low, middle), np.where(too_much, middle, high)
    is_blind = (sun.up > 0) & (_incidence(sun, normal) < _GLANCING)
    return np.where(np.isnan(irradiance) | is_blind, np.nan, low)


def _incidence(sun: Sun, normal: Normal) -> Array:
    east, north, up = normal
    return np.maximum(east * sun.east + north * sun.north + up * sun.up, 0)


def _diffuse_share(clearness: Array) -> Array:
    between = np.polyval([12.336, -16.638, 4.388, -0.1604, 0.9511], clearness)
    return np.where(clearness <= 0.22, 1 - 0.09 * clearness, np.where(clearness > 0.8, 0.165, between))
