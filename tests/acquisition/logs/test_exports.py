from datetime import UTC
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from acquisition import read_logs


@pytest.mark.parametrize(
    ("path", "inverters", "unit", "peaks"),
    [
        ("logs/india-plant-1", 22, "1BY6WEcLGh8j5v7", {"ac_power": 1.3e6, "dc_power": 13.3e6, "irradiance": 1222}),
        ("logs/sandia", 2, "Sys1", {"ac_power": 3100, "dc_current": 9.1, "module_temp": 37.2, "irradiance": 1270}),
        ("logs/ufms", 1, "", {"ac_power": 8286, "ac_voltage": 241, "air_temp": 39.1}),
        ("logs/nrel/nrel_RSF_II.csv", 2, "inv2", {"ac_power": 87_150, "irradiance": 589}),
        ("logs/nrel/snow_data.csv", 1, "INV1/dc2", {"dc_current": 19.2}),
        ("logs/exports/alsoenergy.csv", 8, "Inverter 1", {"ac_power": 749e3, "irradiance": 1119}),
        ("logs/exports/danfoss.txt", 13, "10", {"ac_power": 10_661, "dc_power": 10_898}),
        ("logs/exports/huawei.xlsx", 2, "Logger-1/INV-1-TBF", {"ac_power": 38_041}),
        ("logs/exports/sma_tripower.csv", 1, "STP8.0-3AV-40 622", {"ac_power": 8017}),
        ("logs/exports/solaredge.csv", 1, "", {"ac_power": 30_697 / 24}),
        ("soiling/pvops_hourly.csv", 2, "R10", {"ac_power": 20.26e6, "module_temp": 64.1}),
        ("soiling/rain_and_dust.csv", 1, "", {"rain": 42}),
    ],
)
def test_real_exports_need_no_config(data, path, inverters, unit, peaks):
    log = read_logs([data / path], UTC)
    assert not log.errors
    assert sum("/dc" not in name for name in log.units) == inverters
    assert {name: np.nanmax(log.units[unit].columns[name]) for name in peaks} == pytest.approx(peaks, rel=0.01)


def test_a_lifetime_counter_gives_back_its_energy(data):
    path = data / "logs/exports/sma_sunnybeam.csv"
    readings = [line.split(";")[1] for line in path.read_text().splitlines() if line.startswith("01.11.")]
    counter = [float(reading.replace(",", ".")) for reading in readings if reading]
    (series,) = read_logs([path], UTC).units.values()
    assert np.nansum(series.columns["ac_power"]) / 6 == pytest.approx(1000 * (counter[-1] - counter[0]))


def test_pvgis_is_in_utc(data):
    series = read_logs([data / "logs/exports/pvgis_hourly.csv"], ZoneInfo("Europe/Madrid")).units[""]
    assert (series.time.size, series.time[0] % 86_400) == (8784, 600)
