"""The released path of the simulator, which lives in `firmware.demo.simulator`."""

from firmware.demo.simulator import (
    InverterFault,
    ModbusPlant,
    Plant,
    Shot,
    ThermalFault,
    as_logged,
    flight_lines,
    inverter_readings,
    render,
    write_frame,
    write_irradiance_log,
)

__all__ = [
    "InverterFault",
    "ModbusPlant",
    "Plant",
    "Shot",
    "ThermalFault",
    "as_logged",
    "flight_lines",
    "inverter_readings",
    "render",
    "write_frame",
    "write_irradiance_log",
]
