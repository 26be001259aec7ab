"""DJI's files in °C: by the open conversion, and by a stand-in for DJI's own program."""

import json
import sys
from datetime import UTC

import numpy as np
import pytest

from acquisition import ImageReader, Radiometry, Scale
from acquisition.images import dji_sdk
from tests.acquisition.synthetic import dji_jpeg
from tests.cli import pvscout

STAND_IN = """#!{python}
import argparse, json, os, pathlib, struct, sys, time
parser = argparse.ArgumentParser()
for flag in "-s -a -o --measurefmt --distance --emissivity --reflection".split():
    parser.add_argument(flag, required=True)
given = parser.parse_args()
assert (given.a, given.measurefmt, open(given.s, "rb").read(2)) == ("measure", "float32", b"\\xff\\xd8")
pathlib.Path(__file__).with_name("given").write_text(json.dumps(vars(given) | dict(os.environ)))
{action}
"""
WRITES = "open(given.o, 'wb').write(struct.pack('<f', 41.5) * 512 * 640)"


@pytest.fixture
def read(tmp_path):
    def read(data=None, **settings):
        (tmp_path / "-s.jpg").write_bytes(data or dji_jpeg())
        return ImageReader(UTC, **settings).read(tmp_path / "-s.jpg")

    return read


@pytest.fixture
def install(tmp_path, monkeypatch):
    def install(action=WRITES):
        (program := tmp_path / "sdk/dji_irp").parent.mkdir()
        program.write_text(STAND_IN.format(python=sys.executable, action=action))
        program.chmod(0o755)
        monkeypatch.setenv("PATH", str(program.parent))
        return program

    return install


def rise(frame):
    return frame.pixels.max() - np.median(frame.pixels)


def test_the_open_conversion_is_near_djis_own(data):
    reference = np.load(data / "formats/dji_reference.npz")
    for key in reference.keys() - {"dji_h20t@5"}:
        name, distance = key.split("@")
        frame = ImageReader(UTC, distance=float(distance)).read(next(data.glob(f"**/{name}.*")))
        ours, theirs = frame.pixels[::4, ::4].ravel(), reference[key].ravel() / 10
        assert np.polyfit(theirs, ours, 1)[0] == pytest.approx(1, abs=0.05 if distance == "5" else 0.15), key
        assert np.median(ours) == pytest.approx(np.median(theirs), abs=3), key


@pytest.mark.parametrize(
    ("settings", "gain"),
    [({"distance": 1, "emissivity": 1}, 1.07), ({}, 1.26), ({"distance": 25}, 1.55), ({"distance": 60}, 1.55)],
)
def test_the_air_and_the_glass_hide_a_part_of_each_kelvin(read, settings, gain):
    frame = read(**settings)
    assert (frame.scale, frame.approximate, frame.warnings) == (Scale.CELSIUS, True, ())
    assert rise(frame) == pytest.approx(10 * gain, rel=0.04)


def test_a_colder_sky_in_the_glass_means_a_warmer_module(read):
    assert np.median(read(reflected_temp=-20).pixels) > np.median(read().pixels) + 1


@pytest.mark.parametrize(
    ("file", "settings", "distance"),
    [
        ({"height": 21.5}, {}, 21.5),
        ({"height": 21.5, "distance": 12}, {}, 12),
        ({"height": -2}, {}, 5),
        ({"height": 30}, {"distance": 8}, 8),
    ],
)
def test_the_height_replaces_only_the_factorys_distance(read, file, settings, distance):
    assert read(dji_jpeg(**file), **settings).radiometry == Radiometry(0.95, 25, distance)


@pytest.mark.parametrize("file", [{"tag": b"girp"}, {"tag": b"hirp"}, {"apparent": -200}], ids=str)
def test_counts_that_are_not_known_to_be_linear_get_no_temperatures(read, file):
    frame = read(dji_jpeg(**file))
    assert (frame.scale, frame.approximate, frame.radiometry) == (Scale.RELATIVE, False, None)
    assert "dji_irp" in frame.warnings[0]


@pytest.mark.parametrize(
    ("settings", "named"), [({"emissivity": 0.3}, "--emissivity"), ({"reflected_temp": 298}, "--reflected-temp")]
)
def test_a_value_that_is_implausible_for_glass_is_named(read, settings, named):
    (warning,) = read(**settings).warnings
    assert named in warning


@pytest.mark.parametrize("tag", [b"iirp", b"girp"])
def test_djis_program_is_used_for_every_file_where_it_is_installed(read, install, tag):
    program = install()
    frame = read(dji_jpeg(tag, height=40), emissivity=0.9)
    assert (frame.pixels[0, 0], frame.approximate, frame.warnings) == (41.5, False, ())
    given = json.loads(program.with_name("given").read_text())
    assert [given[name] for name in ("distance", "emissivity", "reflection")] == ["25", "0.9", "25"]
    assert given["LD_LIBRARY_PATH"].startswith(str(program.parent))


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        ("sys.exit(3)", "code 3"),
        ("time.sleep(60)", "took over"),
        ("open(given.o, 'wb').write(bytes(100))", "no frame"),
        (WRITES.replace("41.5", "float('nan')"), "neither"),
    ],
)
def test_a_failure_of_djis_program_is_told_and_costs_no_frame(read, install, monkeypatch, action, cause):
    monkeypatch.setattr(dji_sdk, "TIME_LIMIT", 1 if cause == "took over" else 60)
    install(action)
    frame = read()
    assert frame.approximate
    assert cause in frame.warnings[0]


def test_a_named_program_that_is_missing_is_told(read, tmp_path):
    assert "cannot be run" in read(dji_jpeg(b"girp"), dji_irp=tmp_path / "gone").warnings[0]


@pytest.mark.slow
def test_inspect_says_which_values_it_used(tmp_path):
    (tmp_path / "a.jpg").write_bytes(dji_jpeg())
    (line,) = pvscout("inspect", tmp_path, "--distance", "18", "--json").lines
    assert [line[key] for key in ("scale", "approximate", "distance", "emissivity")] == ["celsius", True, 18, 0.95]
    assert "emissivity of 0.95, 25 °C reflected and 5 m" in " ".join(pvscout("inspect", tmp_path).out.split())
