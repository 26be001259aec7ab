from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

import vision
from acquisition import Frame
from firmware.cli.frames import frame_line, frame_row
from firmware.config import Config
from firmware.demo.simulator import Plant, Shot
from firmware.thermal import Inspector, annotate
from tests.flights import inspected


@pytest.mark.parametrize(("explained", "warns"), [(0.5, True), (0.95, False), (None, False)])
def test_a_frame_with_much_surface_unexplained_says_so(monkeypatch, explained, warns):
    found = vision.Inspection(explained=explained, unexplained=(vision.Box(100, 100, 200, 100),))
    monkeypatch.setattr(vision, "inspect", lambda *_, **__: found)
    result = inspected(Plant(), Shot(20, 7))
    line = frame_line(result)
    assert (line["explained"], any("no module outline" in warning for warning in line["warnings"])) == (
        explained,
        warns,
    )
    assert ("only 50%" in frame_row(result)[-1]) is warns
    assert (annotate(result)[150, 100].tolist() == [200, 200, 200]) is warns


@pytest.mark.parametrize(("days", "warned"), [(-10_000, True), (-900, False), (1, False), (30, True), (3650, True)])
def test_an_implausible_date_is_warned_of(days, warned):
    frame = Frame("a", np.full((64, 64), 30, np.float32), datetime.now(UTC) + timedelta(days))
    assert any("is implausible" in each for each in Inspector(Config()).inspect(frame).warnings) == warned
