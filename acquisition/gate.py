"""The capture gate: a frame counts only when the modules are working and the camera faces them."""

import math
from dataclasses import dataclass

from acquisition.frame import Orientation


def view_angle(camera: Orientation, tilt: float, azimuth: float | None = None) -> float:
    """Degrees between the optical axis and the module plane: 90 is face on, and negative is the modules' back.

    Without both the camera's yaw and the array's azimuth, the camera is taken to face the array.
    """
    turn = 180.0 if camera.yaw is None or azimuth is None else camera.yaw - azimuth
    pitch, tilt, turn = math.radians(camera.pitch), math.radians(tilt), math.radians(turn)
    along_normal = math.cos(pitch) * math.sin(tilt) * math.cos(turn) + math.sin(pitch) * math.cos(tilt)
    # Rounding keeps a view of exactly the limit from being refused as 59.999999.
    return round(math.degrees(math.asin(max(-1.0, min(1.0, -along_normal)))), 4)


@dataclass(frozen=True)
class Refusal:
    code: str
    explanation: str


@dataclass(frozen=True)
class Verdict:
    irradiance: float | None
    view_angle: float | None
    refusals: tuple[Refusal, ...]
    unverified: tuple[str, ...]

    @property
    def passed(self) -> bool:
        return not self.refusals

    @property
    def explanation(self) -> str:
        return "; ".join(refusal.explanation for refusal in self.refusals)


@dataclass(frozen=True)
class Gate:
    min_irradiance: float = 350.0
    min_view_angle: float = 60.0

    def judge(self, irradiance: float | None, view_angle: float | None) -> Verdict:
        """A check with no data refuses nothing, and is listed as unverified."""
        irradiance, view_angle = _known(irradiance), _known(view_angle)
        refusals = []
        if irradiance is not None and irradiance < self.min_irradiance:
            explanation = f"irradiance is {_floor(irradiance):g} W/m², under {self.min_irradiance:g}"
            refusals.append(Refusal("low_irradiance", explanation))
        if view_angle is not None and view_angle < self.min_view_angle:
            explanation = f"viewing angle is {_floor(view_angle):g}°, under {self.min_view_angle:g}"
            refusals.append(Refusal("view_angle", explanation))
        measured = {"irradiance": irradiance, "view_angle": view_angle}
        unverified = tuple(check for check, value in measured.items() if value is None)
        return Verdict(irradiance, view_angle, tuple(refusals), unverified)


def _known(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def _floor(value: float) -> float:
    """To a tenth, downwards, so that a refused value never reads as the limit itself."""
    return math.floor(value * 10) / 10
