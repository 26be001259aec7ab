"""Register maps and factory settings of common irradiance sensors."""

from dataclasses import dataclass

from acquisition.modbus.address import Line
from acquisition.modbus.registers import Quantity, Register


@dataclass(frozen=True)
class Preset:
    registers: tuple[Register, ...] | None  # None: found by SunSpec discovery
    line: Line
    device_id: int = 1


def _imt_probe(quantity: Quantity, address: int) -> Register:
    # An option that is not fitted reads 0. Losing a true 0.0 °C costs less than believing a false one.
    return Register(quantity, address, "input", "int16", scale=0.1, unknown=0)


_IMT = Register("irradiance", 0, "input", scale=0.1)
_IMT_LINE = Line(9600, "N", 1)
_PYRANOMETER_LINE = Line(19200, "E", 1)
_KIPP_SPOILED = 0b1010111  # void, overflow, underflow, ADC, calibration; bit 3 is set at every power-up

PRESETS = {
    "imt": Preset((_IMT, _imt_probe("module_temp", 7)), _IMT_LINE),
    "imt_module_probe": Preset((_IMT, _imt_probe("module_temp", 8)), _IMT_LINE),
    "imt_air_probe": Preset((_IMT, _imt_probe("module_temp", 7), _imt_probe("air_temp", 8)), _IMT_LINE),
    "imt_legacy": Preset((_IMT, Register("module_temp", 1, "input", scale=0.1, offset=-25, unknown=0)), _IMT_LINE),
    "hukseflux": Preset((Register("irradiance", 2, type="int32", divisor_at=8),), _PYRANOMETER_LINE),
    "kipp_zonen": Preset(
        (Register("irradiance", 5, type="int16", decimals_at=4, status_at=3, status_mask=_KIPP_SPOILED),),
        _PYRANOMETER_LINE,
    ),
    "sunspec": Preset(None, Line()),
}
