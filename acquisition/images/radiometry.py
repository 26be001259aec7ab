"""Raw counts to temperature, by Planck's law with FLIR's model of the atmosphere."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from acquisition.frame import ZERO_CELSIUS, Radiometry

_LEAST_EMISSIVITY = 0.75  # Glass has 0.85 to 0.97, and less only at a glancing angle.
_COLDEST_SKY, _HOTTEST_SURROUNDINGS = -70.0, 70.0  # °C
_FURTHEST = 500.0  # Metres.


@dataclass(frozen=True)
class Planck:
    """A camera's calibration: counts = r1 / (r2 (exp(b / T) − f)) − o, with T in kelvin."""

    r1: float
    r2: float
    b: float
    f: float
    o: float

    def counts(self, celsius: float) -> float:
        return float(self.counts_of(np.array(celsius + ZERO_CELSIUS)))

    def counts_of(self, kelvin: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(self.r1 / (self.r2 * (np.exp(self.b / kelvin) - self.f)) - self.o)

    def celsius(self, counts: NDArray[np.float64]) -> NDArray[np.float64]:
        """NaN where the counts lie outside the formula's domain."""
        radiance = counts + self.o
        kelvin = self.b / np.log(self.r1 / (self.r2 * radiance) + self.f)
        return np.where((radiance > 0) & (kelvin > 0) & np.isfinite(kelvin), kelvin - ZERO_CELSIUS, np.nan)


@dataclass(frozen=True)
class Scene:
    """What lies between the camera and the surface. Temperatures are in °C, the distance in metres."""

    emissivity: float
    distance: float
    reflected_temp: float
    air_temp: float
    humidity: float  # A fraction.
    window_temp: float = 20.0
    window_transmission: float = 1.0
    alpha: tuple[float, float] = (0.006569, 0.01262)
    beta: tuple[float, float] = (-0.002276, -0.00667)
    mix: float = 1.9

    @property
    def radiometry(self) -> Radiometry:
        return Radiometry(round(self.emissivity, 3), round(self.reflected_temp, 2), round(self.distance, 2))

    def transmission(self, distance: float) -> float:
        water = self.humidity * np.exp(np.polyval([6.8455e-7, -2.7816e-4, 0.06939, 1.5587], self.air_temp))
        bands = np.exp(-np.sqrt(distance) * (np.array(self.alpha) + np.array(self.beta) * np.sqrt(water)))
        return float(self.mix * bands[0] + (1 - self.mix) * bands[1])


def counts_to_celsius(
    counts: NDArray[np.uint16], planck: Planck, scene: Scene, kelvin_per_count: float | None = None
) -> NDArray[np.float32]:
    """The surface's temperature, with the window taken to stand halfway along the path.

    With `kelvin_per_count`, the counts are not radiation, but the temperature of a black body that gives as much.
    """
    lowest = int(counts.min())
    levels = np.arange(lowest, int(counts.max()) + 1, dtype=np.float64)
    with np.errstate(all="ignore"):
        levels = planck.counts_of(levels * kelvin_per_count) if kelvin_per_count else levels
        half, window, emissivity = scene.transmission(scene.distance / 2), scene.window_transmission, scene.emissivity
        stray = (
            (1 - half) * (1 + half * window) * planck.counts(scene.air_temp)
            + half * (1 - window) * planck.counts(scene.window_temp)
            + half * half * window * (1 - emissivity) * planck.counts(scene.reflected_temp)
        )
        # A frame has far fewer levels than pixels, so each level is converted once.
        table = planck.celsius((levels - stray) / (emissivity * window * half * half)).astype(np.float32)
    return table.take(counts - np.uint16(lowest))


def doubts(used: Radiometry) -> tuple[str, ...]:
    """Of values that are unlikely for a module's glass under the sky. They change every ΔT."""
    found = []
    if used.emissivity < _LEAST_EMISSIVITY:
        found.append(f"an emissivity of {used.emissivity:g} is implausible for glass; give --emissivity, about 0.9")
    if not _COLDEST_SKY <= used.reflected_temp <= _HOTTEST_SURROUNDINGS:
        found.append(f"a reflected temperature of {used.reflected_temp:g} °C is implausible; give --reflected-temp")
    if used.distance > _FURTHEST:
        found.append(f"a distance of {used.distance:g} m is implausible; give --distance")
    return tuple(found)
