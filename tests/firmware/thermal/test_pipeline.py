import pytest

import vision
from firmware.cli.frames import frame_line, frame_row
from firmware.demo.simulator import Plant, Shot
from firmware.thermal import annotate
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
