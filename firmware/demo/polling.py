"""The service polls the demo's inverters over real Modbus, on a clock that runs through the days."""

from firmware.config import Config
from firmware.demo.scenario import PEAK_KW, plant_readings
from firmware.demo.simulator import ModbusPlant
from firmware.records import Clock
from firmware.service import Devices, Service
from sync import Store

_SENSOR_ID = 10


def poll_inverters(survey: Config, store: Store) -> None:
    device_ids = {unit: number for number, unit in enumerate(PEAK_KW, 1)}
    with ModbusPlant(device_ids.values(), _SENSOR_ID) as plant:
        config = Config.model_validate(
            {
                "site": survey.site,
                "unit": survey.unit,
                "tariff": survey.tariff,
                "irradiance": {"address": plant.url, "preset": "imt", "device_id": _SENSOR_ID},
                "inverter": [{"id": unit, "address": plant.url, "device_id": at} for unit, at in device_ids.items()],
            }
        )
        now = 0.0
        clock = Clock(config.site.zone, system=lambda: now, uptime=lambda: now, synchronised=lambda: True)
        service = Service(config, store, clock, Devices(config), report=lambda _: None)
        for time, weather, powers in plant_readings():
            now = time.timestamp()
            plant.set(_SENSOR_ID, irradiance=weather["irradiance"], module_temp=weather["module_temp"])
            for unit, power in powers.items():
                plant.set(device_ids[unit], ac_power=power)
            for sensor in service.background.sensors:
                sensor.run_once()
            if (time.hour, time.minute) == (23, 50):
                service.background.inverters.watch.review()
        service.close()
