import json
import struct

import pytest
from sunspec2.device import get_model_def
from sunspec2.modbus.client import SunSpecModbusClientDeviceTCP

from acquisition import DeviceError
from acquisition.modbus import Address, SunSpecDevice, open_weather
from firmware.demo.simulator import ModbusPlant
from tests.support import matching

UNSET = {"int16": [0x8000], "sunssf": [0x8000], "float32": [0x7FC0, 0], "string": [0] * 32}


def model(model_id, *blocks, **values):
    """Registers laid out by the standard's own definition, so that no offset comes from the driver."""

    def encode(group, values):
        assert values.keys() <= {point["name"] for point in group["points"]}
        for point in group["points"]:
            value, size = values.get(point["name"]), point["size"]
            if value is None:
                yield from UNSET.get(point["type"], [0xFFFF] * 4)[:size]
            elif point["type"] == "float32":
                yield from struct.unpack(">2H", struct.pack(">f", value))
            else:
                yield from struct.unpack(f">{size}H", value.to_bytes(2 * size, signed=value < 0))

    group = get_model_def(model_id)["group"]
    body = [*encode(group, values), *(word for block in blocks for word in encode(group["groups"][0], block))][2:]
    return [model_id, len(body), *body]


def sunspec(*models):
    return [0x5375, 0x6E53, *model(1), *(word for each in models for word in each), 0xFFFF, 0]


@pytest.fixture
def device(buses, serve):
    return lambda registers, base=40000: SunSpecDevice(buses.get(serve({1: (base, registers)})), 1)


def dump(path):
    content = json.loads(path.read_text())
    if "registers" in content:
        return content["registers"]
    # This one stops short of its model's event flags, and holds the maker's own registers too.
    return [content["holding"].get(str(address), 0) for address in range(40000, 40121)] + [0xFFFF, 0]


@pytest.mark.parametrize("scheme", ["tcp", "rtu"])
def test_every_dump_reads_as_pysunspec2_reads_it(data, buses, serve, scheme):
    for path in matching(data, "sunspec/*.json"):
        served = {126: (40000, dump(path))}
        ours = SunSpecDevice(buses.get(serve(served, scheme)), 126)
        readings = ours.read()
        theirs = SunSpecModbusClientDeviceTCP(126, "127.0.0.1", Address.parse(serve(served)).port)
        theirs.scan()
        theirs.close()
        common, inverter = theirs.models[1][0], (theirs.models.get(101) or theirs.models[103])[0]
        assert str(ours.identity) == " ".join(point.value.strip() for point in (common.Mn, common.Md, common.SN))
        assert readings[""]["ac_power"] == pytest.approx(inverter.W.cvalue)
        phases = [inverter.points[f"PhVph{phase}"].cvalue for phase in "ABC"]
        assert readings[""]["ac_voltage"] == pytest.approx(max(filter(None, phases), default=None))
        assert readings[""]["inverter_temp"] == pytest.approx(inverter.TmpSnk.cvalue or inverter.TmpCab.cvalue)
        trackers = theirs.models[160][0].module if 160 in theirs.models else []
        groups = {f"dc{number}": group for number, group in enumerate(trackers, 1)} or {"": inverter}
        for key, group in groups.items():
            for name, point in {"dc_power": "DCW", "dc_voltage": "DCV", "dc_current": "DCA"}.items():
                assert readings.get(key, {}).get(name) == pytest.approx(group.points[point].cvalue), (path, key)


def test_sma_has_its_dc_side_only_in_its_inputs(data, device):
    readings = device(dump(data / "sunspec/SMASunnyBoy36Dated20230810.json")).read()
    assert list(readings) == ["", "dc1", "dc2"]
    assert [readings[""][name] for name in ("ac_power", "dc_current", "dc_voltage")] == [1080, 4.2, None]
    assert readings[""]["dc_power"] == readings["dc1"]["dc_power"] + readings["dc2"]["dc_power"]


INTEGERS = {"W": 5000, "W_SF": -1, "V_SF": -1, "Tmp_SF": -1, "TmpCab": 300, "TmpSnk": 415}
DC = {"DCA": 13, "DCA_SF": -1, "DCV": 400, "DCV_SF": 0, "DCW": 51, "DCW_SF": 1}
FLOATS = {"W": 500, "PhVphB": 230, "TmpCab": 30, "TmpSnk": 41.5, "DCA": 1.3, "DCV": 400, "DCW": 510}
GROUND_AND_FUSE = 1 | 1 << 12


@pytest.mark.parametrize(
    "registers",
    [
        *(model(n, **INTEGERS, **DC, PhVphB=2300, St=5, Evt1=GROUND_AND_FUSE) for n in (101, 102, 103)),
        *(model(n, **FLOATS, St=5, Evt1=GROUND_AND_FUSE) for n in (111, 112, 113)),
        model(701, **INTEGERS, VL2=2300, InvSt=4, Alrm=GROUND_AND_FUSE),
    ],
    ids=lambda registers: registers[0],
)
@pytest.mark.parametrize("base", [40000, 0, 50000])
def test_every_inverter_model_says_the_same(device, registers, base):
    inverter = device(sunspec(registers), base)
    dc = {} if registers[0] == 701 else {"dc_current": 1.3, "dc_voltage": 400, "dc_power": 510}
    assert inverter.read()[""] == pytest.approx({"ac_power": 500, "ac_voltage": 230, "inverter_temp": 41.5} | dc)
    assert (inverter.state, inverter.events) == ("throttled", {"": ("blown fuse", "ground fault")})


@pytest.mark.parametrize("model_id", [103, 113, 701])
def test_not_implemented_is_unknown(device, model_id):
    inverter = device(sunspec(model(model_id)))
    assert set(inverter.read()[""].values()) == {None}
    assert (inverter.state, inverter.events) == (None, {})


@pytest.mark.parametrize(
    ("registers", "state", "power"),
    [(model(103, St=7), "fault", 0), (model(701, St=0), "off", 0), (model(103, St=4), "running", None)],
)
def test_a_stopped_inverter_differs_from_an_unknown_one(device, registers, state, power):
    inverter = device(sunspec(registers))
    assert (inverter.read()[""]["ac_power"], inverter.state) == (power, state)


@pytest.mark.parametrize("model_id", [401, 402, 403, 404])
def test_a_combiner_longer_than_one_request(device, model_id):
    factors = {"DCA_SF": -1, "InDCA_SF": -2} if model_id > 402 else {"DCA_SF": -2}
    strings = [{"InDCA": 800}] * 23 + [{"InDCA": -50, "InEvt": 1 << 18 | 1 << 8}]
    combiner = device(sunspec(model(model_id, *strings, DCV=6000, DCV_SF=-1, Evt=1 << 12, **factors)))
    readings = combiner.read()
    assert readings[""] == {"dc_current": 183.5, "dc_voltage": 600, "dc_power": 110100}
    assert readings["dc23"] == {"dc_current": 8, "dc_voltage": 600, "dc_power": 4800}
    assert combiner.events == {"": ("ground fault",), "dc24": ("arc", "blown fuse")}


def trackers(*inputs):
    blocks = [{"DCV": volts, "DCA": amps} for volts, amps in inputs]
    return sunspec(model(103), model(160, *blocks, DCA_SF=0, DCV_SF=0))


@pytest.mark.parametrize(("second", "voltage"), [((402, 5), 401), ((300, 5), None), ((30, 0), 400)])
def test_one_dc_voltage_only_where_the_live_inputs_agree(device, second, voltage):
    assert device(trackers((400, 5), second)).read()[""]["dc_voltage"] == voltage


def test_a_hybrid_inverters_battery_is_no_input(device):
    labels = [int.from_bytes(label.ljust(16, b"\0")) for label in (b"MPPT 1", b"StCha 2", b"StDisCha 3", b"MPPT 4")]
    blocks = [{"IDStr": label, "DCV": 400, "DCA": 5} for label in labels]
    blocks[1]["DCA"] = 0
    readings = device(sunspec(model(103, DCW=6000, DCW_SF=0), model(160, *blocks, DCA_SF=0, DCV_SF=0))).read()
    assert (list(readings), readings[""]["dc_power"], readings[""]["battery_power"]) == (
        ["", "dc1", "dc4"],
        4000,
        -2000,
    )


def test_an_input_that_turns_unknown_leaves_no_partial_sum(device):
    registers = trackers((400, 5), (400, 5), (None, None))
    inverter = device(registers)
    assert inverter.read()[""]["dc_power"] == 4000
    registers[:] = trackers((400, 5), (None, None), (None, None))
    assert [values["dc_power"] for values in inverter.read().values()] == [None, 2000, None]


def test_a_new_scale_factor_and_a_new_map_are_followed(device):
    registers = sunspec(model(103, W=5000, W_SF=-1)) + [0] * 20
    inverter = device(registers)
    assert inverter.read()[""]["ac_power"] == 500
    registers[:] = sunspec(model(103, W=5000, W_SF=-2))
    assert inverter.read()[""]["ac_power"] == 50
    registers[:] = sunspec(model(113, W=70))
    assert inverter.read()[""]["ac_power"] == 70


def test_a_scale_factor_that_changes_between_two_requests(buses, serve, monkeypatch):
    registers = sunspec(model(403, *[{"InDCA": 800}] * 24, InDCA_SF=-2))
    bus = buses.get(serve({1: (40000, registers)}))
    read = bus.read

    def read_then_rescale(device_id, start, count):
        words = read(device_id, start, count)
        if count > 100:
            registers[:] = sunspec(model(403, *[{"InDCA": 80}] * 24, InDCA_SF=-1))
        return words

    monkeypatch.setattr(bus, "read", read_then_rescale)
    assert SunSpecDevice(bus, 1).read()["dc24"]["dc_current"] == 8


@pytest.mark.parametrize("ending", [[], [0, 0], [*model(1), *model(103, DCW=9, DCW_SF=0)]])
def test_a_map_without_an_end_mark(device, ending):
    readings = device(sunspec(model(103, W=5, W_SF=0))[:-2] + ending).read()[""]
    assert (readings["ac_power"], readings["dc_power"]) == (5, None)


def test_the_wrong_kind_of_device(device):
    with pytest.raises(DeviceError, match="no SunSpec map"):
        device([1, 2, 3]).read()
    with pytest.raises(DeviceError, match="no SunSpec inverter"):
        device(sunspec(model(203))).read()


def test_a_weather_station(buses, serve):
    station = sunspec(
        model(302, {"GHI": 700, "POAI": 850}),
        model(303, {"TmpBOM": 450}, {}, {"TmpBOM": 470}),
        model(307, TmpAmb=-15, RH=60, WndSpd=4),
    )
    url = serve({1: (40000, station), 2: (40000, sunspec(model(103)))})
    expected = {"irradiance": 850, "module_temp": 46, "air_temp": -1.5, "humidity": 60, "wind_speed": 4}
    assert open_weather(buses, url, "sunspec").read() == expected
    with pytest.raises(DeviceError, match="no SunSpec weather model"):
        open_weather(buses, url, "sunspec", 2).read()


def test_the_simulated_plant(buses):
    with ModbusPlant([1, 2], pyranometer=9) as plant:
        first, second = (SunSpecDevice(buses.get(plant.url), device_id) for device_id in (1, 2))
        for power in (0, 12.5, 250_000):
            plant.set(1, ac_power=power, dc_voltage=612.3, state="throttled", events=["ground fault"])
            assert [first.read()[""][name] for name in ("ac_power", "dc_voltage")] == [power, 612.3]
        assert (first.state, first.events) == ("throttled", {"": ("ground fault",)})
        assert second.read()[""]["ac_power"] is None
        plant.set(9, irradiance=812.3, module_temp=-4)
        assert open_weather(buses, plant.url, "imt", 9).read() == {"irradiance": 812.3, "module_temp": -4}
    with pytest.raises(DeviceError):
        first.read()
    assert first.state is None
