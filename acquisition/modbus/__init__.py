"""Inverters, combiners and weather sensors over Modbus. Nothing here writes to a device."""

from acquisition.modbus.address import Address, Line
from acquisition.modbus.bus import Bus, Buses
from acquisition.modbus.discovery import Identity
from acquisition.modbus.presets import PRESETS, Preset
from acquisition.modbus.registers import Register
from acquisition.modbus.sunspec import SunSpecDevice
from acquisition.modbus.weather import SunSpecWeather, WeatherSensor, open_weather

__all__ = [
    "PRESETS",
    "Address",
    "Bus",
    "Buses",
    "Identity",
    "Line",
    "Preset",
    "Register",
    "SunSpecDevice",
    "SunSpecWeather",
    "WeatherSensor",
    "open_weather",
]
