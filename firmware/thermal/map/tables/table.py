"""All that a device knows of one table. One frame's sight of it is a table too, and tables add up."""

from dataclasses import dataclass, field, replace

import numpy as np

from firmware.thermal.map.ground import Pair
from firmware.thermal.map.tables.picture import TablePicture
from firmware.thermal.map.tables.places import Cell, Recount
from firmware.thermal.map.tables.shape import OWN, Shape
from firmware.thermal.map.tables.visit import Visit
from firmware.thermal.map.trend import Grades
from telemetry.facts import Fact

_FEWEST_MODULES = 8
_FRAMES_KEPT = 24
_VISITS_KEPT = 2  # The last that were added to. What older ones showed lives on in `SeenTable.known`.


@dataclass(eq=False)
class Known:
    """A finding on this table. The fields from `survey` on are of its best sighting in the latest survey."""

    id: str
    places: list[Cell]
    is_run: bool = False
    is_small: bool = False
    grades: Grades = field(default_factory=dict)  # Empty once it is withdrawn.
    counted: dict[str, int] = field(default_factory=dict)  # The sightings that the finding has, by survey.
    survey: str = ""
    draft: str = ""
    within: Pair = (0, 0)
    peak: float = 0
    width: float = 0  # Of a cell, in pixels.
    green: bool | None = None  # Whether the colour photo shows plants there.
    overrules: str = ""  # The latest survey that was known when one with an older date showed class 3.


@dataclass(eq=False)
class SeenTable:
    id: str
    shape: Shape
    picture: TablePicture
    visits: dict[str, Visit]  # By survey.
    seconds: float | None  # When it was last seen,
    camera: Pair | None  # and from which longitude and latitude.
    has_compass: bool
    tracks: dict[str, Recount]  # From each track's count to the table's.
    frames: list[str]  # The latest that showed it.
    correction: Pair = (0, 0)  # Metres that were added to the GPS's positions when it was last seen.
    to_layout: Pair | None = None  # Metres from the map to the user's layout, once that is sure.
    known: list[Known] = field(default_factory=list)
    name: tuple[Fact, ...] = ()
    doubted: bool = True  # Whether it may yet prove to be, or to continue, another table of the map.
    number: int = 0  # In the order seen. It is 0 until the table is on the map.

    @property
    def is_credible(self) -> bool:
        """A few outlines that only one frame showed are often no modules."""
        most_views = self.shape.counts.values[..., OWN].max()
        return bool(most_views > 1 or self.is_surely_pv)

    @property
    def is_surely_pv(self) -> bool:
        """A smaller one may be a cabinet or a grating, unless its modules are as large as those around it."""
        return bool(self.name or self.known or len(self.shape.modules) >= _FEWEST_MODULES)

    def moved(self, move: Recount) -> "SeenTable":
        """The same table, counted another way."""
        if move == Recount():
            return self
        return replace(
            self,
            shape=self.shape.moved(move),
            picture=self.picture.moved(move),
            visits={survey: visit.moved(move) for survey, visit in self.visits.items()},
            tracks={track: own.then(move) for track, own in self.tracks.items()},
            known=[
                replace(
                    each,
                    places=[move.of_cell(place) for place in each.places],
                    within=tuple(Recount(move.turns).of(each.within).tolist()),
                )
                for each in self.known
            ],
        )

    def corrected(self, metres: Pair) -> "SeenTable":
        east, north = np.add(self.correction, metres).tolist()
        return replace(self, shape=self.shape.shifted(metres), correction=(east, north))

    def __add__(self, other: "SeenTable") -> "SeenTable":
        """Both are counted alike. The sum keeps this one's id and name, and the other's latest sight."""
        visits = dict(self.visits)
        for survey, visit in other.visits.items():
            visits[survey] = visits.pop(survey) + visit if survey in visits else visit
        return replace(
            other,
            id=self.id,
            shape=self.shape + other.shape,
            picture=self.picture + other.picture,
            visits=dict(list(visits.items())[-_VISITS_KEPT:]),
            tracks=self.tracks | other.tracks,
            frames=(self.frames + other.frames)[-_FRAMES_KEPT:],
            to_layout=self.to_layout,
            known=self.known + other.known,
            name=self.name or other.name,
            doubted=self.doubted,
            number=self.number,
        )
