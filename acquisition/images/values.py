"""What the numbers of a 16-bit or float image are: temperatures, or counts of unknown scale."""

from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from acquisition.frame import ZERO_CELSIUS
from acquisition.images.limits import FormatError

Pixels = tuple[NDArray[Any], tuple[str, ...]]  # As `Frame` holds them, and any warnings.

# No scene is this hot in °C or this cold in kelvin, so a frame's median tells the two apart.
_KELVIN_FROM = 180.0
_COLDEST, _HOTTEST = -ZERO_CELSIUS, 2000.0
_LIKELY_MEDIAN = (-50.0, 90.0)  # °C
_MARKERS = 8  # A file has only a few values that mean "no data".
_TINY = 1e-12
_COUNTS_WARNING = (
    "16-bit counts of unknown scale, so there are no temperatures; "
    "if they are linear in kelvin, set kelvin_per_count in [camera] (0.01 or 0.04 on FLIR cores)"
)


class TemperatureUnit(StrEnum):
    """The unit of an image whose pixels are temperatures."""

    CELSIUS = "celsius"
    KELVIN = "kelvin"
    FAHRENHEIT = "fahrenheit"


def interpret(
    values: NDArray[Any], known: NDArray[np.bool_] | None, kelvin_per_count: float | None, unit: TemperatureUnit | None
) -> Pixels:
    """`known` is false where the file marks a pixel as empty."""
    if known is not None and not known.any():
        raise FormatError("every pixel is transparent")
    if values.dtype.kind != "f" and not kelvin_per_count:
        return _counts(values, known), (_COUNTS_WARNING,)
    with np.errstate(all="ignore"):
        numbers = np.where(True if known is None else known, values, np.nan).astype(np.float32)
    if values.dtype.kind != "f":
        return _checked_celsius(_possible(numbers * np.float64(kelvin_per_count) - ZERO_CELSIUS))
    _refuse_noise(numbers)
    if np.isnan(numbers := _possible(numbers)).all():
        raise FormatError("its values are neither °C nor kelvin")
    low, high = np.nanmin(numbers), np.nanmax(numbers)
    if unit is None and low >= 0 and high <= 1 and high - low > 0.5:
        return _counts(numbers * 0xFFFF, np.isfinite(numbers)), ("values from 0 to 1 are no temperatures",)
    if unit is TemperatureUnit.FAHRENHEIT:
        return _checked_celsius((numbers - 32) / np.float32(1.8))
    is_kelvin = unit is TemperatureUnit.KELVIN or (unit is None and np.nanmedian(numbers) >= _KELVIN_FROM)
    return _checked_celsius(_possible(numbers - np.float32(ZERO_CELSIUS)) if is_kelvin else numbers)


def refuse_blank(celsius: NDArray[np.float32]) -> None:
    if np.isnan(celsius).all():
        raise FormatError("no pixel has a valid temperature")


def _checked_celsius(celsius: NDArray[np.float32]) -> Pixels:
    refuse_blank(celsius)
    sample = celsius[np.isfinite(celsius)]
    if _LIKELY_MEDIAN[0] <= np.median(sample[:: 1 + sample.size // 4096]) <= _LIKELY_MEDIAN[1]:
        return celsius, ()
    remedy = 'check kelvin_per_count, or set temperature_unit in [camera], such as "fahrenheit"'
    return celsius, (f"the values are not likely °C for a solar plant; {remedy}",)


def _counts(values: NDArray[Any], known: NDArray[np.bool_] | None) -> NDArray[np.uint16]:
    counts = (values if known is None else np.where(known, values, np.median(values[known]))).astype(float)
    return np.asarray((counts - min(counts.min(), 0)).clip(0, 0xFFFF), np.uint16)


def _possible(values: NDArray[np.floating]) -> NDArray[np.float32]:
    """Mosaic tools mark empty pixels with 0 K, −9999 or a huge number."""
    return np.where((values > _COLDEST + 1) & (values < _HOTTEST), values, np.nan).astype(np.float32)


def _refuse_noise(values: NDArray[np.float32]) -> None:
    """Bytes in the wrong order, or numbers of another kind, give floats of every size."""
    size = np.abs(values)
    wild = values[(size >= _HOTTEST) | (values <= _COLDEST) | ((size > 0) & (size < _TINY))]
    if wild.size > values.size / 20 and np.unique(wild).size > _MARKERS:
        raise FormatError("its values are neither °C nor kelvin: no scene has them")
