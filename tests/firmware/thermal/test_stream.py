"""Live frames: most are followed, the rest are searched side by side, and the same faults are found."""

import threading
from contextlib import closing
from itertools import islice

import pytest

from acquisition import Conditions, Frame
from firmware.config import Config
from firmware.demo.speed import PLANT, Pass, store_frames
from firmware.records import FINDINGS, INSPECTIONS
from firmware.thermal import FrameResult, Inspector, LiveInspector
from firmware.thermal.map.tables import tracking
from sync import Store
from tests.cli import pvscout
from tests.firmware.service.rig import Rig
from tests.flights import standing, stored

PLANTED = sorted((fault.pattern, fault.column + 1, fault.tier + 1) for fault in PLANT.faults)
SUNNY, DULL = Conditions(800), Conditions(100)


@pytest.fixture(scope="module")
def flown():
    return Pass()


def results(frames, config=None, conditions=lambda _: SUNNY, inspector=None):
    config, taken = config or Config(), []
    with closing(LiveInspector(inspector or Inspector(config), config)) as stream:
        for number, (stamp, frame) in enumerate(frames):
            taken += [] if stream.has_room else [stream.take()]
            stream.put(stamp, frame, conditions(number))
        taken += [stream.take() for _ in range(len(stream))]
    assert [stamp for stamp, _ in taken] == sorted(stamp for stamp, _ in taken)
    return [result for _, result in taken]


@pytest.mark.slow
@pytest.mark.parametrize(("rate", "ground_tells"), [(2, True), (9, True), (30, True), (9, False)])
def test_every_fault_is_found_on_its_module_at_any_rate(flown, tmp_path, monkeypatch, rate, ground_tells):
    if not ground_tells:  # As over a smooth roof.
        monkeypatch.setattr(tracking, "find_shift", lambda *_: None)
    with Store(tmp_path) as store:
        count = store_frames(flown.frames(rate), store, Config())
    assert sorted((each.kind, each.column, each.tier) for each in standing(stored(tmp_path, FINDINGS))) == PLANTED
    assert sum(log.inspected for log in stored(tmp_path, INSPECTIONS)) == count


def test_a_followed_frame_shows_its_spots_where_they_now_are(flown):
    taken = results(islice(flown.frames(30), 30, 70))
    followed = [result for result in taken if result.followed]
    assert len(followed) >= 35
    for result in followed[::8]:
        [own], [taken_over] = Inspector(Config()).inspect(result.frame, SUNNY).hotspots[:1], result.hotspots[:1]
        assert taken_over.spot.box.centre == pytest.approx(own.spot.box.centre, abs=2)


def test_a_camera_that_stands_still_is_searched_each_second(flown):
    _, frame = next(flown.frames(1))
    taken = results((number / 4, frame) for number in range(9))
    assert [number for number, result in enumerate(taken) if not result.followed] == [0, 4, 8]


def test_the_gate_judges_every_frame_and_a_gap_ends_the_following(flown):
    taken = results(islice(flown.frames(9), 8), conditions=lambda number: DULL if 2 <= number < 6 else SUNNY)
    assert "".join("f" if each.followed else each.status[0] for each in taken) == "ifrrrrif"


@pytest.mark.parametrize("settings", [{"camera": {"trigger": "button"}}, {"detection": {"grid": "2x2"}}])
def test_frames_that_are_taken_one_by_one_are_all_searched(flown, settings):
    assert not any(each.followed for each in results(islice(flown.frames(30), 3), Config(**settings)))


def test_a_slow_search_is_overtaken_and_still_comes_first(flown, monkeypatch):
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    frames, overtaken = list(islice(flown.frames(1), 2)), threading.Event()

    class Uneven(Inspector):
        def search(self, frame):
            assert frame is frames[1][1] or overtaken.wait(60)
            overtaken.set()
            return super().search(frame)

    assert [each.frame.time for each in results(frames, inspector=Uneven(Config()))] == [f.time for _, f in frames]


def test_the_service_follows_and_stores_what_waits_when_it_stops(flown, tmp_path):
    with Store(tmp_path) as store:
        rig = Rig(store, camera={"source": "/dev/video-absent", "trigger": "continuous"}, irradiance={"fixed": 800})
        frames = [frame.pixels for _, frame in islice(flown.frames(9), 34)]
        for pixels in frames[:-4]:
            rig.see(pixels, after=1 / 9)
        for number, pixels in enumerate(frames[-4:], 1):
            rig.service.background.shutter.offer(rig.uptime + number / 9, Frame("camera", pixels))
        rig.service.close()
        taken = [each for each in rig.outcomes if isinstance(each, FrameResult)]
        assert [id(each.frame.pixels) for each in taken] == list(map(id, frames))
        assert sum(each.followed for each in taken) > 2 * len(taken) / 3
        # The third fault comes into view only in the very last frames.
        found = sorted((each.column, each.kind) for each in standing(rig.records(FINDINGS)))
        assert found == [(fault.column + 1, fault.pattern) for fault in PLANT.faults[:3]]


@pytest.mark.slow
def test_the_speed_command_gives_a_line_for_each_rate_and_leaves_nothing(tmp_path):
    done = pvscout("speed", "--size", "160x120", "--folder", tmp_path, "--json", cwd=tmp_path)
    assert [line["camera_rate"] for line in done.lines if line["frames_a_second"] > 0] == [1, 9, 30]
    assert list(tmp_path.iterdir()) == []
    assert pvscout("speed", "--size", "640", cwd=tmp_path).code == 2
