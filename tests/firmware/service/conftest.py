import pytest

from firmware.demo.simulator import Plant, Shot, ThermalFault, render
from vision import Pattern


@pytest.fixture(scope="session")
def scene():
    """Gives a frame in °C with a cell this hot."""

    def draw(delta_t=0, seed=0):
        faults = (ThermalFault(Pattern.CELL, 0, 1, 5, delta_t),) if delta_t else ()
        return render(Plant(columns=12, rows=2, faults=faults), Shot(6, 3, height=10, size=(320, 256)), seed)

    return draw
