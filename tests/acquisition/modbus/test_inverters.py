"""Each maker's registers are written here by number, as its papers give them, so none comes from a preset."""

import time

import pytest

from acquisition import DeviceError
from acquisition.modbus import Address, InverterRegister, MappedInverter, open_inverter
from acquisition.modbus.frames import NoSuchRegistersError
from firmware.config import ConfigError, load_config
from firmware.service import Devices


def high_first(value):
    return divmod(value % 2**32, 2**16)


def low_first(value):
    return high_first(value)[::-1]


# 7,000 W from two inputs of 600 V and 6 A; 231.5 V on the highest phase; 45.5 °C; 12,345 kWh; and a ground fault.
INPUTS, PHASES = (6000, 60, 6000, 60), (2300, 2315, 2290)
WIDE_INPUTS = (6000, 60, 0, 0, 6000, 60)
MAKERS = {
    "huawei": (
        *("holding", 1),
        {32008: (0, 4, 0), 32016: (6000, 600, 6000, 600, 6000, 2), 32064: high_first(7200), 32066: (4000,) * 3},
        {32069: PHASES, 32080: high_first(7000), 32087: [455], 32089: [0x200], 32106: high_first(1234500)},
    ),
    "sungrow": (
        *("input", 1),
        {5003: low_first(12345), 5007: [455], 5010: (*INPUTS, 0xFFFF, 0xFFFF), 5016: low_first(7200), 5018: PHASES},
        {5030: low_first(7000), 5037: [0x9100], 5044: [39]},
    ),
    "goodwe": (
        *("holding", 247),
        {30103: (*INPUTS, 3126, 3, 0xFFFF, 0xFFFF), 30118: PHASES, 30127: high_first(7000), 30129: [1]},
        {30130: high_first(1 << 18), 30141: [455], 30145: high_first(123450)},
    ),
    "goodwe hybrid": (
        *("holding", 247),
        {35103: WIDE_INPUTS, 35121: [2300], 35126: [2315], 35137: high_first(7000), 35176: [455], 35187: [1]},
        {35189: high_first(1 << 10), 35191: high_first(123450)},
    ),
    "growatt": (
        *("input", 1),
        {0: [1], 1: high_first(72000), 3: WIDE_INPUTS, 35: high_first(70000), 38: [2300], 42: [2315]},
        {55: high_first(123450), 93: [455], 105: [26], 3200: [0]},  # It answers for the newer family with zeros.
    ),
    "growatt newer": (
        *("input", 1),
        {3000: [0x0601], 3001: high_first(72000), 3003: WIDE_INPUTS, 3023: high_first(70000), 3026: [2315]},
        {3051: high_first(123450), 3093: [455], 3105: [203]},
    ),
    "solis": (
        *("input", 1),
        {3004: high_first(7000), 3006: high_first(7200), 3008: high_first(12345), 3021: INPUTS, 3033: PHASES},
        {3041: [455], 3043: [0x1033]},
    ),
}


def block(*parts):
    words = {start + index: word for part in parts for start in part for index, word in enumerate(part[start])}
    return min(words), [words.get(address, 0) for address in range(min(words), max(words) + 1)]


class Registers:
    """In place of a bus. It refuses a request that reaches any register that it lacks."""

    address = "nowhere"

    def __init__(self, words):
        self.words, self.requests = words, []

    def read(self, _device_id, start, count, table):
        self.requests.append((table, start, count))
        if not self.words.keys() >= set(span := range(start, start + count)):
            raise NoSuchRegistersError
        return [self.words[address] for address in span]


@pytest.mark.parametrize("maker", MAKERS)
def test_each_maker_gives_the_same_readings(buses, serve, monkeypatch, maker):
    table, device_id, *parts = MAKERS[maker]
    url = serve({device_id: block(*parts)}) + "?settle=0&pause=0"
    bus, asked = buses.get(url), []
    monkeypatch.setattr(bus, "read", lambda *request, read=bus.read: asked.append(request) or read(*request))
    inverter = open_inverter(buses, url, maker.split()[0])
    readings = inverter.read()
    own = {"ac_power": 7000, "dc_power": 7200, "ac_voltage": 231.5, "inverter_temp": 45.5, "energy": 12345}
    assert own.items() <= readings.pop("").items()
    assert readings == {key: {"dc_voltage": 600, "dc_current": 6, "dc_power": 3600} for key in ("dc1", "dc2")}
    assert (inverter.state, inverter.events) == ("fault" if maker == "solis" else "running", {"": ("ground fault",)})
    assert {request[3] for request in asked} == {table}
    assert max(request[2] for request in asked) <= 50


@pytest.mark.parametrize(
    ("maker", "charging"),
    [
        ("huawei", {37765: high_first(2500)}),
        ("goodwe hybrid", {35182: high_first(-2500)}),
        ("growatt newer", {3178: (0, 0, *high_first(25000))}),
    ],
)
def test_charging_is_positive_whatever_the_makers_sign(buses, serve, maker, charging):
    _, device_id, *parts = MAKERS[maker]
    url = serve({device_id: block(*parts, charging)}) + "?settle=0&pause=0"
    assert open_inverter(buses, url, maker.split()[0]).read()[""]["battery_power"] == 2500


MAP = [
    InverterRegister("ac_power", 10),
    InverterRegister("dc_current", 12, input=1, count=4),
    InverterRegister("inverter_temp", 20),
]


def test_what_a_model_lacks_is_found_once_and_the_rest_is_read():
    bus = Registers({10: 900, 11: 0, 12: 5, 13: 4, 20: 41})
    inverter = MappedInverter(bus, 1, MAP)
    first = inverter.read()
    bus.requests.clear()
    assert inverter.read() == first
    assert (list(first), first[""]["inverter_temp"], len(bus.requests)) == (["", "dc1", "dc2"], 41, 2)


def test_a_register_that_was_refused_at_night_is_tried_again():
    bus = Registers({10: 1})
    inverter = MappedInverter(bus, 1, MAP)
    inverter.read()
    bus.words[20] = 41
    assert [inverter.read()[""].get("inverter_temp") for _ in range(61)][-2:] == [None, 41]


def test_an_input_that_dies_stays_listed():
    bus = Registers(dict.fromkeys(range(10, 21), 0) | {10: 900, 12: 5, 13: 4})
    inverter = MappedInverter(bus, 1, MAP)
    inverter.read()
    bus.words[13] = 0
    assert {key: values["dc_current"] for key, values in inverter.read().items()} == {"": 5, "dc1": 5, "dc2": 0}


@pytest.mark.parametrize(("registers", "problem"), [((40000, [1] * 9), "refuses"), ((3000, [0] * 50), "only zeros")])
def test_a_wrong_preset_is_an_error_and_not_an_outage(buses, serve, registers, problem):
    with pytest.raises(DeviceError, match=f"{problem}.*preset"):
        open_inverter(buses, serve({1: registers}) + "?pause=0", "solis").read()


def test_huawei_gets_time_after_connecting_unless_the_address_says_otherwise(buses, serve, monkeypatch):
    url, pauses = serve({1: block(*MAKERS["huawei"][2:])}), []
    monkeypatch.setattr(time, "sleep", pauses.append)
    open_inverter(buses, url, "huawei").read()
    assert pauses.count(1.5) == 1
    assert Address.parse(url + "?settle=4", settle=1.5, timeout=5).settle == 4


def configured(folder, url, lines):
    (folder / "a.toml").write_text(f'[[inverter]]\nid = "a"\naddress = "{url}"\n{lines}')
    return Devices(load_config(folder / "a.toml")).inverters["a"]


def test_a_config_takes_a_map_of_its_own_or_a_preset_with_its_device_id(tmp_path, serve):
    url = serve({1: (0, [450, 0x21, 2]), 247: block(*MAKERS["goodwe"][2:])})
    lines = """registers = [
        { quantity = "ac_power", address = 0, scale = 10 },
        { quantity = "state", address = 1, codes = { throttled = [0x20, 0x21] } },
        { quantity = "events", address = 2, input = 2, bits = { "blown fuse" = [1] } },
    ]"""
    own, preset = configured(tmp_path, url, lines), configured(tmp_path, url, 'preset = "goodwe"')
    assert (own.read()[""]["ac_power"], own.state, own.events) == (4500, "throttled", {"dc2": ("blown fuse",)})
    assert preset.read()[""]["ac_power"] == 7000


@pytest.mark.parametrize(
    ("lines", "problem"),
    [
        ('preset = "huawai"', "choose from sunspec, goodwe"),
        ('preset = "solis"\nregisters = [{ quantity = "ac_power", address = 0 }]', "not both"),
        ('registers = [{ quantity = "energy", address = 0 }]', "must have the quantity ac_power"),
        ('registers = [{ quantity = "irradiance", address = 0 }]', "ac_power"),
        ('registers = [{ quantity = "state", address = 0 }]', "need codes or bits"),
        ('registers = [{ quantity = "events", address = 0, bits = { fire = [1] } }]', "not 'fire'"),
        ('registers = [{ quantity = "events", address = 0, bits = { arc = [16] } }]', "0 to 15"),
        ('registers = [{ quantity = "ac_power", address = 0, input = 1 }]', "is for dc_voltage"),
        ('registers = [{ quantity = "ac_power", address = 65535, count = 2 }]', "at most 65535"),
    ],
)
def test_a_map_that_cannot_work_is_refused(tmp_path, lines, problem):
    with pytest.raises(ConfigError, match=f"a.toml.*{problem}"):
        configured(tmp_path, "tcp://127.0.0.1:1", lines)
