import pytest

from firmware.demo.simulator import ModbusPlant
from tests.cli import pvscout

pytestmark = pytest.mark.slow


def test_each_device_gets_a_reading_or_what_to_fix(tmp_path):
    with ModbusPlant([126], pyranometer=1) as plant:
        plant.set(126, ac_power=3680, dc_voltage=322)
        plant.set(1, irradiance=812.5)
        (tmp_path / "a.toml").write_text(f"""
            camera.source = "/dev/video-absent"
            [irradiance]
            address = "{plant.url}"
            registers = [{{quantity = "irradiance", address = 0, scale = 0.1}}]
            [[inverter]]
            id = "a"
            address = "{plant.url}"
            device_id = 126
            [[inverter]]
            id = "b"
            address = "{plant.url}"
            device_id = 9
        """)
        done = pvscout("doctor", "--config", tmp_path / "a.toml", "--json")
        assert "ac_power 3680" in pvscout("doctor", "--config", tmp_path / "a.toml").out
    lines = {line["device"]: line for line in done.lines}
    assert {name: line["ok"] for name, line in lines.items()} == {
        "camera": False,
        "irradiance": True,
        "a": True,
        "b": False,
    }
    assert (lines["irradiance"]["reading"], lines["a"]["reading"]["dc_voltage"]) == ({"irradiance": 812.5}, 322)
    assert (done.code, "device id" in lines["b"]["problem"]) == (1, True)
