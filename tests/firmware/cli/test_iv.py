import numpy as np
import pytest

from tests.cli import pvscout

pytestmark = pytest.mark.slow


def test_every_real_curve_is_judged_rightly(data):
    lines = {line["file"].rpartition("/")[2]: line for line in pvscout("iv", data / "iv", "--json").lines}
    assert len(lines) == 8
    distorted = {name for name, line in lines.items() if line["distorted"]}
    assert distorted == {"IV_step2.csv", "bench_hotspot_350.csv", "bench_hotspot_500.csv"}
    figures = [lines["IV_5M_1.csv"][key] for key in ("isc", "voc", "pmp", "fill_factor")]
    assert figures == pytest.approx([9.274, 45.76, 334.05, 0.787], rel=1e-3)


def test_units_and_column_order_are_read_and_a_bad_file_is_named(data, tmp_path):
    rows = [line.split(",") for line in (data / "iv/IV_step2.csv").read_text().splitlines()[1:]]
    saved = "".join(f"{1000 * float(current):.0f};{voltage.replace('.', ',')}\n" for voltage, current in rows)
    (tmp_path / "curva.csv").write_text("Corriente (mA);Tensión (V)\n" + saved, encoding="cp1252")
    (tmp_path / "log.csv").write_text("time,power\n1,2\n3,4\n")
    done = pvscout("iv", tmp_path, "--json")
    [line] = done.lines
    assert (line["isc"], line["distorted"]) == (pytest.approx(1.732, abs=0.002), True)
    assert done.code == 1
    assert "log.csv: has no voltage column" in done.err


def test_a_distorted_curve_is_stored_once_and_may_be_placed_later(data, tmp_path):
    curves, store = (data / "iv/IV_step2.csv", data / "iv/IV_5M_1.csv"), ("--store", tmp_path)
    assert pvscout("iv", *curves, "--string", "S3").code == 2
    pvscout("iv", *curves, *store)
    pvscout("iv", *curves, *store, "--unit", "inv1", "--string", "S3")
    [task] = pvscout("tasks", *store, "--json").lines
    assert (task["procedure"], task["place"], len(task["finding_ids"])) == ("distorted_curve", "inv1, string S3", 1)


def test_a_real_tracers_own_file(data):
    [line] = pvscout("iv", data / "logs/exports-2/pvstand-iv.txt", "--json").lines
    assert line["pmp"] == pytest.approx(415.52, abs=0.005)


def test_only_a_sweep_in_good_and_steady_light_is_a_finding(tmp_path):
    volts = np.arange(46.0)
    stepped = 9 * (1 - np.exp((volts - 45) / 2.5)) * np.where(volts > 20, 0.8, 1)
    sweeps = {"steady": stepped, "dusk": stepped / 20, "cloud": stepped * (1 + volts / 150), "night": 0 * volts}
    rows = (f"{name},{' '.join(map(str, volts))},{' '.join(map(str, amps))}\n" for name, amps in sweeps.items())
    (tmp_path / "day.csv").write_text("id,V,I\n" + "".join(rows))
    done = pvscout("iv", tmp_path / "day.csv", "--json", "--store", tmp_path / "store")
    assert [(line["sweep"], line["distorted"], line["unusable"]) for line in done.lines] == [
        ("steady", True, None),
        ("dusk", False, "poor light"),
        ("cloud", False, "changing light"),
    ]
    assert done.code == 1
    assert len(pvscout("findings", "--store", tmp_path / "store", "--json").lines) == 1
