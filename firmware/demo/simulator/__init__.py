"""A simulated plant with known faults. It shows that the logic works, and says nothing of accuracy."""

from firmware.demo.simulator.camera import Shot
from firmware.demo.simulator.flight import as_logged, flight_lines
from firmware.demo.simulator.inverters import InverterFault, inverter_readings
from firmware.demo.simulator.modbus import ModbusPlant
from firmware.demo.simulator.plant import Plant, ThermalFault
from firmware.demo.simulator.recording import write_frame, write_inverter_log, write_irradiance_log
from firmware.demo.simulator.thermal import render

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
    "write_inverter_log",
    "write_irradiance_log",
]
