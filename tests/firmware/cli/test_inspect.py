import cv2
import numpy as np
import pytest

from tests.cli import pvscout

pytestmark = pytest.mark.slow


def test_a_frame_is_reported_pictured_and_stored_once(tmp_path, write_hot_frame):
    write_hot_frame(tmp_path / "flight/día 1/[red].tiff")
    arguments = ("inspect", tmp_path / "flight", "--irradiance", 800, "--store", tmp_path / "store")
    done = pvscout(*arguments, "--out", tmp_path / "out", "--json")
    [line] = done.lines
    assert (done.code, line["status"], line["scale"], line["unverified"]) == (0, "inspected", "celsius", ["view_angle"])
    assert line["explained"] > 0.95
    [spot] = line["hotspots"]
    assert (spot["pattern"], spot["iec_class"], spot["delta_t_1000"]) == ("cell", 2, pytest.approx(25, abs=3))
    assert cv2.imread(tmp_path / "out/[red].tiff.annotated.png").shape[1] == 640

    assert "[red].tiff" in pvscout(*arguments).out
    [finding] = pvscout("findings", "--store", tmp_path / "store", "--json").lines
    [task] = pvscout("tasks", "--store", tmp_path / "store", "--json").lines
    assert (finding["latitude"], finding["sightings"]) == (pytest.approx(38.9, abs=1e-3), 1)
    assert (task["status"], task["finding_ids"]) == ("open", [finding["id"]])


def test_a_refused_frame_gives_its_reasons_and_no_store_is_made_unasked(tmp_path, write_hot_frame):
    write_hot_frame(tmp_path / "a.tiff")
    done = pvscout("inspect", "a.tiff", "--irradiance", 290, "--view-angle", 45, "--json", cwd=tmp_path)
    [line] = done.lines
    assert (done.code, line["status"], line["reasons"]) == (0, "refused", ["low_irradiance", "view_angle"])
    assert (line["irradiance"], line["view_angle"], line["hotspots"]) == (290, 45, [])
    assert [path.name for path in tmp_path.iterdir()] == ["a.tiff"]


def test_bad_files_get_a_line_each_and_the_batch_goes_on(tmp_path, write_hot_frame):
    (tmp_path / "1.jpg").touch()
    (tmp_path / "2.png").write_text("not a picture")
    write_hot_frame(tmp_path / "3.tiff")
    done = pvscout("inspect", tmp_path, tmp_path / "gone.jpg", "--json")
    assert done.code == 1
    assert [line["status"] for line in done.lines] == ["unreadable", "unreadable", "inspected", "unreadable"]
    assert done.lines[0].keys() == done.lines[2].keys()
    assert [line.split(": ")[0][-5:] for line in done.err.splitlines()] == ["1.jpg", "2.png", "e.jpg"]


def test_the_hsv_method_counts_by_panel(tmp_path):
    picture = np.full((100, 100, 3), (150, 0, 160), np.uint8)
    picture[20:40, 60:80] = 255
    cv2.imwrite(tmp_path / "a.png", picture)
    [line] = pvscout("inspect", tmp_path, "--method", "hsv", "--json").lines
    assert (line["scale"], line["panel_counts"]) == ("relative", [[0, 1], [0, 0]])
    assert [(spot["box"], spot["delta_t"]) for spot in line["hotspots"]] == [([59, 19, 21, 21], None)]


@pytest.mark.parametrize(
    "flags",
    [
        ("--grid", "2by2"),
        ("--method", "best"),
        ("--view-angle", 120),
        ("--config", "gone.toml"),
        ("--irradiance", "nan"),
    ],
)
def test_wrong_usage_is_one_line_and_exit_2(tmp_path, flags):
    done = pvscout("inspect", tmp_path, *flags)
    assert (done.code, done.out, len(done.err.splitlines())) == (2, "", 1)


def test_a_recording_gets_a_line_and_a_picture_a_frame_and_each_warning_once(tmp_path):
    writer = cv2.VideoWriter(str(tmp_path / "a.avi"), cv2.VideoWriter.fourcc(*"MJPG"), 10, (64, 48))
    for _ in range(5):
        writer.write(np.full((48, 64, 3), 90, np.uint8))
    writer.release()
    cv2.imwrite(tmp_path / "b.png", np.full((48, 64), 90, np.uint8))
    (tmp_path / "sun.csv").write_text("time,irradiance\n10:00,500\n10:01,500\n10:02,500\nlater,500\n")
    flags = ("--frame-step", 2, "--emissivity", 0.9, "--irradiance-log", tmp_path / "sun.csv")
    done = pvscout("inspect", tmp_path, *flags, "--out", tmp_path / "out", "--json")
    assert (done.code, [line["frame"] for line in done.lines]) == (0, [0, 2, 4, None])
    assert (tmp_path / "out/a.avi.000004.annotated.png").exists()
    assert (done.err.count("apply only to radiometric files"), done.err.count("rows skipped")) == (1, 1)
