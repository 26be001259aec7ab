"""Raw counts to temperature, by Planck's law with FLIR's model of the atmosphere."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from acquisition.frame import ZERO_CELSIUS


@dataclass(frozen=True)
class Planck:
    """A camera's calibration: counts = r1 / (r2 (exp(b / T) − f)) − o, with T in kelvin."""

    r1: float
    r2: float
    b: float
    f: float
    o: float

    def counts(self, celsius: float) -> float:
        return float(self.r1 / (self.r2 * (np.exp(np.divide(self.b, celsius + ZERO_CELSIUS)) - self.f)) - self.o)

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

    def transmission(self, distance: float) -> float:
        water = self.humidity * np.exp(np.polyval([6.8455e-7, -2.7816e-4, 0.06939, 1.5587], self.air_temp))
        bands = np.exp(-np.sqrt(distance) * (np.array(self.alpha) + np.array(self.beta) * np.sqrt(water)))
        return float(self.mix * bands[0] + (1 - self.mix) * bands[1])


def counts_to_celsius(counts: NDArray[np.uint16], planck: Planck, scene: Scene) -> NDArray[np.float32]:
    """The surface's temperature, with the window taken to stand halfway along the path."""
    lowest = int(counts.min())
    levels = np.arange(lowest, int(counts.max()) + 1, dtype=np.float64)
    with np.errstate(all="ignore"):
        half, window, emissivity = scene.transmission(scene.distance / 2), scene.window_transmission, scene.emissivity
        stray = (
            (1 - half) * (1 + half * window) * planck.counts(scene.air_temp)
            + half * (1 - window) * planck.counts(scene.window_temp)
            + half * half * window * (1 - emissivity) * planck.counts(scene.reflected_temp)
        )
        # A frame has far fewer levels than pixels, so each level is converted once.
        table = planck.celsius((levels - stray) / (emissivity * window * half * half)).astype(np.float32)
    return table.take(counts - np.uint16(lowest))
