"""What outside programs rely on: flags, JSON fields and exit codes. And what a person at a terminal sees."""

import os
import signal
import subprocess

import pytest

from firmware.cli.tables import table_lines
from firmware.demo.simulator import ModbusPlant
from tests.cli import COMMAND, PATIENCE, pvscout

pytestmark = pytest.mark.slow

CONFIG = """
site = {name = "indiana", latitude = -3.50, longitude = -73.04, timezone = "America/Lima"}
array = {tilt = 15, azimuth = 0}
gate = {min_irradiance = 350, min_view_angle = 60}
module = {v_mp = 30.3, i_mp = 8.22, v_oc = 37.4, i_sc = 8.72, cells = 60, temp_coeff_isc = 0.05, temp_coeff_voc = -0.33}
unit = [{id = "inv1", modules_in_series = 10, strings = 2}]
baseline = {start = 2026-06-01, end = 2026-06-30}
camera = {source = "flight/"}
inverter = [{id = "inv1", address = "ADDRESS", device_id = 126}]
store = {path = "data/"}
"""
FIELDS = {
    "inspect": "file status reasons unverified irradiance view_angle scale min max modules hotspots",
    "module": "polygon pattern label",
    "hotspot": "box pattern delta_t delta_t_1000 iec_class",
    "day": "date unit energy pr ratio",
    "finding": "kind unit start end count",
    "soiling": "soiling_ratio soiling_ratio_ci rate_per_day cleanings interval_days next_cleaning",
    "doctor": "device ok reading",
    "findings": "id kind latitude longitude sightings",
    "tasks": "id status due finding_ids",
}


def have_fields(kind, lines):
    return bool(lines) and all(set(FIELDS[kind].split()) <= line.keys() for line in lines)


def write_log(path, days=3):
    """The inverter is out from 11:00 to 14:00 on the second day."""
    rows = ["time,unit,irradiance,ac_power"]
    for day in range(1, days + 1):
        for hour in range(24):
            sun = max(0, 900 - 25 * (hour - 12) ** 2 - day)
            rows.append(f"2026-07-{day:02} {hour:02}:00,inv1,{sun},{0 if day == 2 and 11 <= hour < 14 else 4.2 * sun}")
    path.write_text("\n".join(rows))


def test_one_config_serves_every_command_and_stdout_is_json_lines(tmp_path, write_hot_frame):
    def lines(*arguments):
        done = pvscout(*arguments, "--config", "plant.toml", "--store", "kept", "--json", cwd=tmp_path)
        assert done.code == 0, done.err
        return done.lines

    write_hot_frame(tmp_path / "flight/1.tiff", seed=1)
    write_log(tmp_path / "log.csv")
    with ModbusPlant([126]) as plant:
        plant.set(126, ac_power=3680)
        (tmp_path / "plant.toml").write_text(CONFIG.replace("ADDRESS", plant.url))
        assert have_fields("doctor", lines("doctor"))
        assert [line["status"] for line in lines("run", "--once") if line["type"] == "frame"] == ["inspected"]

    [frame] = lines("inspect", "flight", "--irradiance", 800, "--view-angle", 80, "--method", "auto")
    assert have_fields("inspect", [frame])
    assert have_fields("hotspot", frame["hotspots"])
    assert have_fields("module", lines("inspect", "flight", "--grid", "1x1")[0]["modules"])
    analysis = lines("analyze", "log.csv")
    assert have_fields("day", [line for line in analysis if line["type"] == "day"])
    [outage] = (line for line in analysis if line["type"] == "finding" and line["kind"] == "outage")
    assert have_fields("finding", [outage])
    assert outage["start"] == "2026-07-02T11:00:00-05:00"
    [soiling] = lines("soiling", "log.csv")
    assert have_fields("soiling", [soiling])
    assert soiling["rate_per_day"] is None
    assert have_fields("findings", lines("findings"))
    assert have_fields("tasks", lines("tasks"))
    assert {line["type"] for line in lines("plan")} == {"event", "cost", "total"}
    assert lines("report", "--out", "report") == [{"page": f"report{os.sep}index.html"}]
    written = {path.name for path in (tmp_path / "report").iterdir()}
    assert written == {"index.html", "findings.csv", "tasks.csv", "findings.geojson", "tasks.kml", "tasks.gpx"}
    assert not (tmp_path / "data").exists()


@pytest.mark.parametrize(
    ("arguments", "code", "said"),
    [
        ("run", 2, "--config"),
        ("findings", 1, "--store"),
        ("findings --config typo.toml", 2, "timezone"),
        ("analyze absent.csv", 1, "absent.csv"),
        ("analyze absent.csv --out typo.toml", 2, "is a file"),
        ("tasks --store typo.toml", 1, "is a file"),
    ],
)
def test_a_mistake_is_named_on_stderr_alone(tmp_path, arguments, code, said):
    (tmp_path / "typo.toml").write_text('site.timezon = "UTC"')
    done = pvscout(*arguments.split(), "--json", cwd=tmp_path)
    assert (done.code, done.out, said in done.err) == (code, "", True)


def test_a_closed_pipe_ends_the_command_quietly():
    with subprocess.Popen([*COMMAND, "plan", "cost"], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


def test_ctrl_c_ends_the_command_with_no_traceback(tmp_path, write_hot_frame):
    write_hot_frame(tmp_path / "0.tiff", seed=1)
    for number in range(1, 500):
        (tmp_path / f"{number}.tiff").hardlink_to(tmp_path / "0.tiff")
    with subprocess.Popen(
        [*COMMAND, "inspect", tmp_path, "--json"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job inherits it ignored.
    ) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        _, err = process.communicate(timeout=PATIENCE)
    assert (process.returncode, b"Traceback" in err) == (130, False)


def test_many_like_columns_take_one_line_unless_all_are_asked_for(tmp_path):
    inputs = ",".join(f"PV{n} input voltage(V)" for n in range(1, 10))
    rows = (f"2026-07-01 {hour}:00,{hour}00" + f",6{hour}" * 9 for hour in range(10, 15))
    (tmp_path / "log.csv").write_text("\n".join([f"time,ac_power,{inputs}", *rows]))
    assert "of dc1, and 8 more like it" in pvscout("analyze", tmp_path / "log.csv").err
    assert pvscout("analyze", tmp_path / "log.csv", "--columns").err.count("is dc_voltage") == 9


def test_a_narrow_table_cuts_no_cell_and_drops_only_what_is_unknown():
    rows = [("t-fcc8aedd71ad", "-", "open", "Read the inverter's event log.")]
    assert list(table_lines(("Id", "Who", "Status", "Action"), rows, 32)) == [
        "Id              Status",
        "--------------  ------",
        "t-fcc8aedd71ad  open",
        "    Action: Read the inverter's",
        "    event log.",
    ]
