"""The capture gate: a frame counts only when the modules are working and the camera faces them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from acquisition.frame import Orientation


def view_angle(camera: Orientation, tilt: float, azimuth: float | None = None) -> float:
    """Degrees between the optical axis and the module plane: 90 is face on, and negative is the modules' back.

    Without both the camera's yaw and the array's azimuth, the camera is taken to face the array.
    """
    turn = 180.0 if camera.yaw is None or azimuth is None else camera.yaw - azimuth
    if not math.isfinite(camera.pitch + tilt + turn):
        return math.nan  # Unknown to the gate; the clamp below would make it face on.
    pitch, tilt, turn = math.radians(camera.pitch), math.radians(tilt), math.radians(turn)
    along_normal = math.cos(pitch) * math.sin(tilt) * math.cos(turn) + math.sin(pitch) * math.cos(tilt)
    # Rounding keeps a view of exactly the limit from being refused as 59.999999.
    return round(math.degrees(math.asin(max(-1.0, min(1.0, -along_normal)))), 4)


@dataclass(frozen=True)
class Refusal:
    """Why the gate refused a frame: a `code` for programs, and a sentence for people."""

    code: str
    explanation: str


@dataclass(frozen=True)
class Verdict:
    """What the gate says of a frame, with the W/m² and the degrees that it used.

    `unverified` names the checks that had no data.
    """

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
class Conditions:
    """What is known of a frame's moment. `stale` names the checks whose sensor is configured, but silent."""

    irradiance: float | None = None
    view_angle: float | None = None
    wind_speed: float | None = None
    steady_for: float | None = None  # Seconds since irradiance last moved by over 10 % in a minute.
    blur: float | None = None  # Pixels.
    pixels_per_cell: float | None = None
    stale: tuple[str, ...] = ()
    air_temp: float | None = None  # Only for the record.


class _Check(NamedTuple):
    code: str
    condition: str
    limit: str
    wording: str


_CHECKS = (
    _Check("low_irradiance", "irradiance", "min_irradiance", "irradiance is {} W/m², under {}"),
    _Check("view_angle", "view_angle", "min_view_angle", "viewing angle is {}°, under {}"),
    _Check("wind", "wind_speed", "max_wind_speed", "wind is {} m/s, over {}"),
    _Check("unsettled", "steady_for", "min_steady_for", "irradiance has been steady for {} s, under {}"),
    _Check("blur", "blur", "max_blur", "edges are {} pixels wide, over {}"),
    _Check("resolution", "pixels_per_cell", "min_pixels_per_cell", "a cell is {} pixels wide, under {}"),
)


@dataclass(frozen=True)
class Gate:
    """A limit that is None is not checked."""

    min_irradiance: float = 350.0
    min_view_angle: float = 60.0
    max_wind_speed: float | None = None
    min_steady_for: float | None = None
    max_blur: float | None = None
    min_pixels_per_cell: float | None = None

    def judge(self, conditions: Conditions) -> Verdict:
        """A check with no data refuses nothing, and is listed as unverified; but a stale sensor refuses."""
        refusals = [
            Refusal("stale_sensor", f"no fresh reading of {name.replace('_', ' ')}") for name in conditions.stale
        ]
        unverified = []
        for check in _CHECKS:
            value, limit = _known(getattr(conditions, check.condition)), getattr(self, check.limit)
            sign = 1 if check.limit.startswith("min") else -1
            if limit is not None and value is None:
                unverified.append(check.condition)
            elif limit is not None and value is not None and sign * value < sign * limit:
                refusals.append(
                    Refusal(check.code, check.wording.format(f"{sign * _floor(sign * value):g}", f"{limit:g}"))
                )
        return Verdict(_known(conditions.irradiance), _known(conditions.view_angle), tuple(refusals), tuple(unverified))


# After IEC TS 62446-3, as secondary sources quote it.
IEC_GATE = Gate(min_irradiance=600, max_wind_speed=7.8, min_steady_for=900, min_pixels_per_cell=5)


def _known(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def _floor(value: float) -> float:
    """To a tenth, downwards, so that a refused value never reads as the limit itself."""
    return math.floor(tenths) / 10 if math.isfinite(tenths := value * 10) else value
