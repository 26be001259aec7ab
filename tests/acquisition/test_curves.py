import numpy as np
import pytest
from numpy.testing import assert_allclose

from acquisition import InputError, read_curve, read_curves

VOLTS = np.arange(0, 46, 1.5)
AMPS = (9 * (1 - np.exp((VOLTS - 45) / 2.5))).round(3)


def joined(values, separator=","):
    return separator.join(f"{value:g}" for value in values)


def points(separator=","):
    return "".join(f"{volts:g}{separator}{amps:g}\n" for volts, amps in zip(VOLTS, AMPS, strict=True))


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "iv.csv").write_text(text, encoding="utf-8")
        sweeps = read_curves(tmp_path / "iv.csv")
        for sweep in sweeps:
            assert_allclose([sweep.voltage, sweep.current], [VOLTS, AMPS])
        return [(sweep.name, sweep.irradiance[:1].tolist()) for sweep in sweeps]

    return read


@pytest.mark.parametrize(
    ("text", "light"),
    [
        ("date\ttime\n13.06.2026\t12:00\nPmax\tI@pmax\tU@Pmax\n300\t8\t36\nU_raw[V]\tI_raw[A]\n" + points("\t"), []),
        ("Report\nModel,X-1\nIrradiance (W/m2),850\nVOLTS,AMPS\n" + points(), [850]),
        ("# Irradiance: 850 W/m2\nMeasured voltage;Measured current\nV;A\n" + points(";"), [850]),
        ("Pmax,Irradiance\n300,850\nV,I\n" + points(), [850]),
        ("V,I,Irradiance (W/m²)\n" + points().replace("\n", ",850\n"), [850]),
    ],
)
def test_points_under_a_preamble(read, text, light):
    assert read(text) == [("", light)]


@pytest.mark.parametrize("between", ["", "V,I\n"])
def test_sweeps_one_after_another(read, between):
    assert read("V,I\n" + points() + between + points()) == [("1", []), ("2", [])]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("voltage,current", f'"[{joined(VOLTS, ", ")}]","[{joined(AMPS, ", ")}]"'),
        ("Current (mA),Voltage (V)", f"{joined(1000 * AMPS, ';')},{joined(VOLTS, ';')}"),
        ("V,I", f"[{joined(VOLTS, ' ')}],[{joined(AMPS, ' ')}]"),
        (",".join(f"{axis}{n}" for axis in "VI" for n in range(VOLTS.size)), f"{joined(VOLTS)},{joined(AMPS)}"),
        ("Number of pairs,I-V curve I values,I-V curve V values", f"{VOLTS.size},{joined(AMPS)},{joined(VOLTS)}"),
        ("ivdf", "V*I#" + points("*").replace("\n", "#")),
    ],
)
def test_a_curve_a_row(read, header, cells):
    text = f"time,POA (W/m2),{header}\n2026-06-13 12:00,850,{cells}\n2026-06-13 12:05,120,{cells}\n"
    assert read(text) == [("2026-06-13 12:00", [850]), ("2026-06-13 12:05", [120])]


def test_points_in_no_order_are_one_curve(tmp_path):
    (tmp_path / "iv.csv").write_text("V,I\n" + "".join(np.random.default_rng(0).permutation(points().splitlines(True))))
    assert sorted(read_curve(tmp_path / "iv.csv")[0]) == VOLTS.tolist()


@pytest.mark.parametrize(
    ("text", "cause"), [("", "is empty"), ("V,I\n", "no rows"), ("V,W\n1,2\n", "no current"), ("1,2\n", "no voltage")]
)
def test_a_file_with_no_curve_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_row_with_an_odd_number_of_values_gives_no_points(tmp_path):
    rows = (f"{VOLTS.size},{joined(AMPS)},{joined(volts)}\n" for volts in (VOLTS, VOLTS[1:]))
    (tmp_path / "iv.csv").write_text("pairs,I,V\n" + "".join(rows))
    assert [sweep.voltage.size for sweep in read_curves(tmp_path / "iv.csv")] == [VOLTS.size, 0]
