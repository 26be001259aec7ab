"""De Soto's single-diode model of a module. Importing it loads numba."""

from telemetry.diode.fit import fit_datasheet
from telemetry.diode.model import Diode

__all__ = ["Diode", "fit_datasheet"]
