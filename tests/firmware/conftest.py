from datetime import UTC, datetime

import pytest

from acquisition import Position
from firmware.demo.simulator import Plant, Shot, ThermalFault, render, write_frame
from sync import Store
from vision import Pattern


@pytest.fixture(scope="session")
def write_hot_frame():
    """Writes a frame with one hot cell. Each seed gives other pixels, and so another finding."""

    def write(path, seed=0, delta_t=25):
        plant = Plant(columns=12, rows=2, faults=(ThermalFault(Pattern.CELL, 0, 1, 5, delta_t),))
        shot = Shot(east=6, north=3, height=10, size=(320, 256))
        write_frame(path, render(plant, shot, seed), shot, datetime(2026, 6, 1, 12, tzinfo=UTC), Position(38.9, -3.9))
        return path

    return write


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "store") as store:
        yield store
