"""A simulated plant with known faults. It shows that the logic works, and says nothing of accuracy."""

from firmware.simulator.camera import Shot
from firmware.simulator.inverters import InverterFault, write_inverter_log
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
    "render",
    "write_frame",
    "write_inverter_log",
    "write_irradiance_log",
]
