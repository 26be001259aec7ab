"""What a device remembers of each fault in order to know it again. It lives in the store, and is never sent."""

import json
import math
from base64 import b64decode, b64encode
from collections.abc import Iterable

import cv2
import numpy as np
from pydantic import BaseModel

from firmware.thermal.map.ground import Ground, Pair, tiles
from firmware.thermal.map.trend import Grades
from firmware.thermal.map.view import Sighting, View
from sync import Transaction
from vision.matching import Texture

PATCH = 96  # Pixels of texture: about half a frame, which reaches the ground beside any row.
_LEVELS = 15
_MOST_RECENT = 16


class Look(BaseModel):
    """A fault and its surroundings in one frame. `outline` is measured from the fault."""

    camera: str
    survey: str
    seconds: float | None
    degrees: Pair | None
    direction: Pair
    outline: list[Pair]
    step: float
    warmth: float | None
    patch: str

    @classmethod
    def of(cls, view: View, sighting: Sighting) -> "Look":
        projection = view.projection
        levels = np.rint(view.cut(sighting.point, (PATCH, PATCH), view.step) * _LEVELS) + _LEVELS
        return cls(
            camera=view.camera,
            survey=view.survey,
            seconds=view.seconds,
            degrees=projection.ground and projection.ground.ring([sighting.point * projection.metric])[0],
            direction=projection.direction(sighting.point).tolist(),
            outline=(sighting.outline - sighting.point).round(3).tolist(),
            step=view.step,
            warmth=view.warmth(sighting.point) if sighting.is_small else None,
            patch=b64encode(cv2.imencode(".png", levels.astype(np.uint8))[1].tobytes()).decode(),
        )

    def texture(self) -> Texture:
        levels = cv2.imdecode(np.frombuffer(b64decode(self.patch), np.uint8), cv2.IMREAD_GRAYSCALE)
        return np.asarray(np.asarray(levels) / _LEVELS - 1, np.float32)


class Trace(BaseModel):
    """`id` is the finding's. `look` is from the latest sighting, and the fields after it are of the latest survey."""

    id: str
    pattern: str
    look: Look
    survey: str = ""
    began: float | None = None
    rank: tuple[float, ...] = ()
    located: float = math.inf  # The uncertainty of the finding's position, in metres.
    steady: bool = False  # Whether it stayed in its place as the camera moved, which no reflection does.
    first_direction: Pair = (0, 0)
    misses: int = 0
    grades: Grades = {}

    model_config = {"ser_json_inf_nan": "constants"}


class Memory:
    """Traces, filed on shelves by place, so that a frame costs the same however many faults the plant has."""

    def __init__(self, transaction: Transaction, site: str | None) -> None:
        self._transaction, self._site = transaction, site or ""

    def get(self, finding_id: str) -> Trace | None:
        text = self._transaction.get_state(f"trace:{finding_id}")
        return Trace.model_validate_json(text) if text else None

    def near(self, view: View, reach: float) -> list[Trace]:
        """`reach` is how many metres off the view's position may be."""
        projection = view.projection
        if projection.metric and projection.ground:
            return self._traces(tiles(projection.ground, projection.footprint, reach))
        return self._traces([_recent(view)])

    def on_module(self, name: str) -> list[Trace]:
        return self._traces([f"module:{name}"])

    def forget(self, trace: Trace) -> None:
        self._transaction.set_state(f"trace:{trace.id}", None)

    def keep(self, trace: Trace) -> None:
        self._transaction.set_state(f"trace:{trace.id}", trace.model_dump_json())

    def file(self, trace: Trace, view: View, module: str | None) -> None:
        """Keep a trace where later frames will look for it. `module` is given if it is known without a position."""
        self.keep(trace)
        if module:
            self._shelve(f"module:{module}", trace.id)
        elif view.projection.metric and trace.look.degrees:
            self._shelve(tiles(Ground(*trace.look.degrees), np.zeros((1, 2)), 0)[0], trace.id)
        else:
            self._shelve(_recent(view), trace.id, max(_MOST_RECENT, 2 * len(view.sightings)))

    def _traces(self, shelves: Iterable[str]) -> list[Trace]:
        ids = dict.fromkeys(finding_id for shelf in shelves for finding_id in self._ids(shelf))
        return [trace for finding_id in ids if (trace := self.get(finding_id))]

    def _ids(self, shelf: str) -> list[str]:
        return list(json.loads(self._transaction.get_state(f"traces:{self._site}:{shelf}") or "[]"))

    def _shelve(self, shelf: str, finding_id: str, room: int = 0) -> None:
        ids = [*(other for other in self._ids(shelf) if other != finding_id), finding_id]
        self._transaction.set_state(f"traces:{self._site}:{shelf}", json.dumps(ids[-room:]))


def _recent(view: View) -> str:
    """With no place to go by, a frame is compared with the last few faults that its camera saw that day."""
    return f"recent:{view.camera}:{view.survey}"
