import pytest

from firmware.config import Config
from firmware.demo.simulator import ModbusPlant
from firmware.service import checkups
from firmware.service.doctor import examine
from firmware.service.inquiry import ask
from tests.acquisition.modbus.peers import pymodbus_server
from tests.acquisition.pose.test_mavlink import HEARTBEAT, attitude, gimbal, level_gimbal, position
from tests.cli import in_background, pvscout, wait_until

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


@pytest.fixture
def port():
    with pymodbus_server({1: (0, [8125])}, "rtu") as url:
        yield url


def test_a_running_service_is_asked_for_the_devices_that_it_holds(tmp_path, port):
    config = tmp_path / "a.toml"
    config.write_text(f"""
        irradiance = {{address = "{port}", registers = [{{quantity = "irradiance", address = 0, scale = 0.1}}]}}
        inverter = [{{id = "a", address = "{port}", registers = [{{quantity = "ac_power", address = 0}}]}}]
        store.path = "store"
    """)
    with in_background("run", "--config", config, output=tmp_path / "log"):
        wait_until(lambda: ask(config))
        done = pvscout("doctor", "--config", config, "--json")
        config.write_text(config.read_text() + "site.name = 'changed'")
        changed = pvscout("doctor", "--config", config, "--json")
    sensor, inverter = done.lines
    assert (done.code, sensor["reading"], inverter["device"]) == (0, {"irradiance": 812.5}, "a")
    assert inverter["reading"]["ac_power"] == 8125
    assert (changed.code, "restart" in changed.lines[-1]["problem"]) == (1, True)
    assert ask(config) is None


FIX, NO_FIX = position(10**8, 10**8), position(0, 0)


@pytest.mark.parametrize(
    ("messages", "settings", "expected"),
    [
        ([attitude(), FIX], {}, {"pitch": pytest.approx(-90), "aimed_by": "fixed mount"}),
        ([level_gimbal(154), attitude(), FIX], {"pitch": -80}, {"aimed_by": "fixed mount", "gimbals_heard": [154]}),
        (
            [level_gimbal(154), attitude(), FIX],
            {"pitch": -80, "gimbal": 154},
            {"pitch": pytest.approx(0), "aimed_by": "gimbal 154"},
        ),
        ([FIX], {}, "no attitude"),
        ([attitude(), NO_FIX], {}, "no GPS fix"),
        ([gimbal(64, failures=8), attitude(), FIX], {}, "gimbal 154 has failed"),
        ([level_gimbal(154), attitude(), FIX], {"gimbal": 171}, "gimbals heard: 154"),
    ],
)
def test_a_pose_is_ok_only_when_it_is_whole(tmp_path, monkeypatch, messages, settings, expected):
    monkeypatch.setattr(checkups, "_POSE_SECONDS", 0.3)
    ticks = range(10**15, 10**15 + 10**7, 50_000)
    log = b"".join(tick.to_bytes(8) + message for tick in ticks for message in (HEARTBEAT, *messages))
    (tmp_path / "flight.tlog").write_bytes(log)
    [checkup] = examine(Config.model_validate({"pose": {"mavlink": str(tmp_path / "flight.tlog"), **settings}}))
    if isinstance(expected, str):
        assert (checkup.ok, expected in checkup.problem) == (False, True), checkup
    else:
        assert {key: checkup.reading[key] for key in expected} == expected
