"""How serious a hot spot is. The limits follow IEC TS 62446-3 as secondary sources quote it."""

from dataclasses import dataclass
from enum import IntEnum

from vision.results import Hotspot, Pattern

_STANDARD_IRRADIANCE = 1000.0
_POINT_EXPONENT = 1.5
_LOCAL = (Pattern.CELL, Pattern.MULTI_CELL, Pattern.POINT)


class IecClass(IntEnum):
    """Class 1 needs nothing, class 2 needs a repair, and class 3 is a danger."""

    NORMAL = 1
    REPAIR = 2
    SAFETY = 3


@dataclass(frozen=True)
class Severity:
    """How bad a spot is. `delta_t_1000` is in kelvin at 1000 W/m². What cannot be told is None."""

    delta_t_1000: float | None = None
    iec_class: IecClass | None = None


@dataclass(frozen=True)
class ClassLimits:
    """In kelvin at 1000 W/m². `safety` applies to a region's mean."""

    cell: float = 10.0
    wide: float = 2.0
    junction_box: float = 3.0
    safety: float = 40.0

    def grade(self, spot: Hotspot, irradiance: float | None) -> Severity:
        """The spot's class, and its ΔT at 1000 W/m². `irradiance` is in W/m², or None if it is not known."""
        if spot.delta_t is None or spot.mean_delta_t is None:
            return Severity()
        if not irradiance:
            # More sun only makes a fault hotter, so only a spot that is already over a limit gets a class.
            floor = self._classify(spot.pattern, spot.delta_t, spot.mean_delta_t)
            return Severity(None, floor if floor > IecClass.NORMAL else None)
        factor = (_STANDARD_IRRADIANCE / irradiance) ** (_POINT_EXPONENT if spot.pattern is Pattern.POINT else 1)
        return Severity(
            spot.delta_t * factor, self._classify(spot.pattern, spot.delta_t * factor, spot.mean_delta_t * factor)
        )

    def _classify(self, pattern: Pattern, delta_t: float, mean_delta_t: float) -> IecClass:
        if mean_delta_t > self.safety:
            return IecClass.SAFETY
        limit = self.cell if pattern in _LOCAL else self.junction_box if pattern is Pattern.JUNCTION_BOX else self.wide
        return IecClass.REPAIR if delta_t >= limit else IecClass.NORMAL
