"""Inverters, combiners and weather sensors over Modbus. Nothing here writes to a device."""

from acquisition.modbus.address import Address
from acquisition.modbus.bus import Buses
from acquisition.modbus.inverters import INVERTER_PRESETS, InverterDevice, MappedInverter, open_inverter
from acquisition.modbus.models import LAYOUTS, STATES
from acquisition.modbus.presets import PRESETS
from acquisition.modbus.register_map import InverterRegister
from acquisition.modbus.registers import Register
from acquisition.modbus.sunspec import SunSpecDevice
from acquisition.modbus.weather import SunSpecWeather, WeatherSensor, open_weather

__all__ = [
    "INVERTER_PRESETS",
    "LAYOUTS",
    "PRESETS",
    "STATES",
    "Address",
    "Buses",
    "InverterDevice",
    "InverterRegister",
    "MappedInverter",
    "Register",
    "SunSpecDevice",
    "SunSpecWeather",
    "WeatherSensor",
    "open_inverter",
    "open_weather",
]
