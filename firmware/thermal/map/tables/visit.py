"""What one survey saw of a table's modules."""

import math
from dataclasses import dataclass, field, replace
from datetime import datetime

from firmware.records import Finding
from firmware.thermal.findings import Illustration
from firmware.thermal.map.ground import Pair
from firmware.thermal.map.tables.places import Cell, Raster, Recount
from firmware.thermal.map.view import SMALL
from vision import Pattern

# Sums over a module's clear views: how many, how many had a known irradiance, its width in pixels, its peak over its
# peers; and its level over the frame's other tables, with the number of views that showed any.
VIEWS, SUNNY, WIDTH, PEAK, RISE, COMPARED = LAYERS = range(6)

_ANOTHER_PASS = 1800.0  # Seconds. A fault can come, or be switched on, between two flights of one day.


@dataclass(frozen=True)
class Draft:
    """The finding that one sighting alone would make."""

    finding: Finding
    illustration: Illustration


@dataclass(frozen=True)
class Spotting:
    """One frame's sighting on one module. `draft` is an id."""

    place: Cell
    frame: str
    time: datetime | None
    draft: str
    pattern: Pattern
    iec_class: int | None
    rank: tuple[float, ...]
    counted: bool  # Whether this is one of the module's clear views. A module that the border cuts has none.
    within: Pair  # From the module's centre to the spot's, in modules.
    peak: float
    label: str | None  # The classifier's, however unsure.

    @property
    def is_small(self) -> bool:
        return self.pattern in SMALL

    @property
    def topic(self) -> tuple[Cell, bool]:
        """A module can have a fault of its own, and lie in a warm string too."""
        return self.place, self.pattern is Pattern.STRING

    def moved(self, move: Recount) -> "Spotting":
        along, across = Recount(move.turns).of(self.within).tolist()
        return replace(self, place=move.of_cell(self.place), within=(along, across))


@dataclass(frozen=True, eq=False)
class Visit:
    """`steps` sum how much warmer a module is than each of its neighbours, and `pairs` count those views."""

    layers: Raster
    steps: Raster
    pairs: Raster
    spottings: list[Spotting]
    drafts: dict[str, Draft]  # Those of the best spottings.
    passes: list[tuple[float, Raster]] = field(default_factory=list)  # When each ended, and its views of each place.

    def views_long_before(self, spotting: Spotting) -> float:
        before = spotting.time.timestamp() - _ANOTHER_PASS if spotting.time else -math.inf
        return sum(float(views.at(spotting.place)[0]) for ended, views in self.passes if ended < before)

    def moved(self, move: Recount) -> "Visit":
        layers, steps, pairs = (each.moved(move) for each in (self.layers, self.steps, self.pairs))
        passes = [(ended, views.moved(move)) for ended, views in self.passes]
        return Visit(layers, steps, pairs, [each.moved(move) for each in self.spottings], self.drafts, passes)

    def __add__(self, other: "Visit") -> "Visit":
        """A frame that is graded again replaces what it gave before."""
        spottings = list({(each.frame, each.topic): each for each in self.spottings + other.spottings}.values())
        drafts = self.drafts | other.drafts
        drafted = sorted((each for each in spottings if each.draft in drafts), key=lambda each: each.rank)
        best = {each.topic: each.draft for each in drafted}.values()
        sums = self.layers + other.layers, self.steps + other.steps, self.pairs + other.pairs
        passes: list[tuple[float, Raster]] = []
        for ended, views in sorted(self.passes + other.passes, key=lambda each: each[0]):
            goes_on = passes and ended - passes[-1][0] < _ANOTHER_PASS
            passes.append((ended, passes.pop()[1] + views if goes_on else views))
        return Visit(*sums, spottings, {each: drafts[each] for each in best}, passes)
