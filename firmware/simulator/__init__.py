"""A simulated plant with known faults. It shows that the logic works, and says nothing of accuracy."""

from firmware.simulator.camera import Shot
from firmware.simulator.flight import as_logged, flight_lines
from firmware.simulator.inverters import InverterFault, inverter_readings
from firmware.simulator.modbus import ModbusPlant
from firmware.simulator.plant import Plant, ThermalFault
from firmware.simulator.recording import write_frame, write_irradiance_log
from firmware.simulator.thermal import render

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
