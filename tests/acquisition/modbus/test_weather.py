import pytest

from acquisition import DeviceError
from acquisition.modbus import Register, open_weather

IMT = [8123, 700, 0, 0, 0, 0, 0, 451, 0x10000 - 52]


@pytest.mark.parametrize(
    ("preset", "registers", "expected"),
    [
        ("imt", IMT, {"irradiance": 812.3, "module_temp": 45.1}),
        ("imt", [0] * 9, {"irradiance": 0, "module_temp": None}),
        ("imt", [60000, *IMT[1:]], {"irradiance": None, "module_temp": 45.1}),
        ("imt_module_probe", IMT, {"irradiance": 812.3, "module_temp": -5.2}),
        ("imt_air_probe", IMT, {"irradiance": 812.3, "module_temp": 45.1, "air_temp": -5.2}),
        ("imt_legacy", IMT[:2], {"irradiance": 812.3, "module_temp": 45}),
        ("hukseflux", [1, 5, 0x0001, 0x7C4F, 0, 0, 2500, 0, 100], {"irradiance": 973.59}),
        ("hukseflux", [1, 5, 0xFFFF, 0x10000 - 150, 0, 0, 2500, 0, 100], {"irradiance": -1.5}),
        ("kipp_zonen", [601, 0, 1, 8, 1, 9735], {"irradiance": 973.5}),
        ("kipp_zonen", [601, 0, 1, 0, 0xFFFF, 97], {"irradiance": 970}),
        ("kipp_zonen", [601, 0, 1, 2, 0, 973], {"irradiance": None}),
    ],
)
@pytest.mark.parametrize("scheme", ["tcp", "rtu-tcp", "rtu"])
def test_presets(buses, serve, scheme, preset, registers, expected):
    assert open_weather(buses, serve({1: (0, registers)}, scheme), preset).read() == expected


def test_a_map_of_ones_own(buses, serve):
    registers = [
        Register("irradiance", 0, type="float32", word_order="little"),
        Register("air_temp", 2, scale=0.01, offset=-273.15),
        Register("humidity", 3, type="float32"),
    ]
    url = serve({7: (0, [0x8000, 0x4448, 29315, 0x7FC0, 0])})
    assert open_weather(buses, url, registers, 7).read() == {"irradiance": 802, "air_temp": 20, "humidity": None}
    with pytest.raises(DeviceError, match="refuses holding registers 90 to 90"):
        open_weather(buses, url, [Register("irradiance", 90)], 7).read()
    with pytest.raises(DeviceError, match="does not answer the gateway"):
        open_weather(buses, url, registers, 8).read()


def test_the_table_decides_the_function(buses, peer):
    sensor = peer("rtu")
    open_weather(buses, sensor.url, [Register("irradiance", 4, "input"), Register("humidity", 5)]).read()
    assert sensor.requests == [(1, 4, 4, 1), (1, 3, 5, 1)]


@pytest.mark.parametrize("wrong", [{"quantity": "sun"}, {"address": -1}, {"scale": 0}, {"status_at": 200}])
def test_a_bad_register_is_refused(wrong):
    with pytest.raises(ValueError, match="irradiance"):
        Register(**{"quantity": "irradiance", "address": 0} | wrong)


def test_an_unknown_preset_lists_the_known(buses, tmp_path):
    with pytest.raises(ValueError, match="choose from imt"):
        open_weather(buses, f"rtu://{tmp_path}/tty", "kipp")
