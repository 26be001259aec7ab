"""Whether a table that was just seen is one that the map has. GPS only suggests, and only a sure join is made."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from firmware.thermal.map.ground import Ground, Points
from firmware.thermal.map.tables.drift import Drift
from firmware.thermal.map.tables.fitting import SURE, Fits, corrections, fits, lead, turns_onto, unlikeness
from firmware.thermal.map.tables.places import Recount, cell
from firmware.thermal.map.tables.shape import BARE, OTHER, OWN, Shape
from firmware.thermal.map.tables.table import SeenTable

_NEW, _NEW_AT_MOST = 1.0, 10.0  # The cost of a new table on free ground, and where there seems to be no room for one.
_SAME_PLACE = 2.0  # Metres. Two parts of one table do not compete, though GPS put them this far apart.
_WITHOUT_GPS = 10.0  # The cost of each fit where nothing suggests it.
_SAME_SPOT = 60.0  # Metres between two cameras that may see the same table, if their aim is unknown.
_ONE_PASS, _STEP_ERROR = 120.0, 0.5  # Within these seconds, GPS gives a distance to about these metres.
_LONGEST_GAP = 20.0  # Metres.
_LIKE_SIZE = 4.0  # What it is worth that a count makes a table just as long as its neighbours.
_MOST_BY_FAULTS = 8.0  # Weeds or a dead string repeat along a table, so many shared spots say little more than two.
_MOST_PAIRS = 2000


@dataclass(frozen=True, eq=False)
class Join:
    """`lead` is by how much it beats every other answer. With no `other`, the answer is that the table is new."""

    lead: float
    other: SeenTable | None = None
    move: Recount = field(default_factory=Recount)
    correction: tuple[float, float] = (0, 0)

    @property
    def is_sure(self) -> bool:
        return self.lead >= SURE


class Joiner:
    """For one round of joins, in which a pair of tables is compared once."""

    def __init__(self, drift: Drift) -> None:
        self._drift = drift
        self._fits: dict[tuple[Shape, Shape], Fits] = {}

    def best(self, table: SeenTable, near: Sequence[SeenTable]) -> Join:
        others = [each for each in near if self._may_meet(table, each, self._drift.reach)]
        compared = [(each, found) for each in others if len((found := self._fitted(table, each)).costs)]
        new = self._cost_of_new(table, others) if table.shape.ground else 0.0
        if not compared:
            return self._bridge(table, near) or Join(math.inf)
        costs = np.concatenate([self._costs(table, other, found) for other, found in compared])
        needed = np.concatenate([found.corrections for _, found in compared])
        owners = np.concatenate([np.full(len(found.costs), number) for number, (_, found) in enumerate(compared)])
        best = int(costs.argmin())
        rivals = (owners == owners[best]) | (np.hypot(*(needed - needed[best]).T) > _SAME_PLACE)
        rivals[best] = False
        other, found = compared[owners[best]]
        move, (east, north) = found.move(best - int(np.argmax(owners == owners[best]))), needed[best].tolist()
        join = Join(lead(costs[best], np.append(costs[rivals], new)), other, move, (east, north))
        if join.is_sure:
            return join
        return self._bridge(table, near) or (join if costs[best] < new else Join(lead(new, costs)))

    def _fitted(self, table: SeenTable, other: SeenTable) -> Fits:
        if (key := (table.shape, other.shape)) not in self._fits:
            self._fits[key] = fits(*key, (table.picture, other.picture))
        return self._fits[key]

    def _costs(self, table: SeenTable, other: SeenTable, found: Fits) -> Points:
        """Two that one frame showed together have the same error of GPS, so rows side by side stay two."""
        costs = found.costs + self._cost_by_gps(table, found.corrections) - _shared_faults(table, other, found)
        if set(table.frames).isdisjoint(other.frames):
            return costs
        apart = np.hypot(*(found.corrections + table.correction - other.correction).T)
        return np.where(apart < _SAME_PLACE if table.shape.ground else False, costs, np.inf)

    def _cost_by_gps(self, table: SeenTable, needed: Points) -> Points:
        if not table.shape.ground:
            return np.full(len(needed), _WITHOUT_GPS)
        costs = self._drift.cost(needed + table.correction, table.seconds)
        return np.where(np.hypot(*needed.T) < self._drift.reach, costs, np.inf)

    def _may_meet(self, table: SeenTable, other: SeenTable, reach: float) -> bool:
        own, theirs = table.shape, other.shape
        if not (own.ground and theirs.ground):
            apart = Ground(*table.camera).to_metres(other.camera) if table.camera and other.camera else (0, 0)
            return own.ground == theirs.ground and math.hypot(*apart) < _SAME_SPOT
        places = theirs.place_of(own.outline + own.offset_from(theirs.ground))
        gaps = np.maximum(places.min(axis=0) - theirs.box[1], theirs.box[0] - places.max(axis=0)).clip(0)
        return bool(np.hypot(*gaps @ theirs.steps) < reach)

    def _cost_of_new(self, table: SeenTable, others: Sequence[SeenTable]) -> float:
        """That of the smallest correction which puts it where the map has seen neither modules nor bare ground."""
        shape, reach = table.shape, self._drift.reach
        tried = np.stack(np.meshgrid(*[np.linspace(-reach, reach, 21)] * 2), axis=-1).reshape(-1, 2)
        points = shape.position(shape.modules[np.linspace(0, len(shape.modules) - 1, 12).astype(int)]) + tried[:, None]
        blocked = np.zeros(points.shape[:2], bool)
        for other in others:
            places = np.rint(other.shape.place_of(points + shape.offset_from(other.shape.ground))).astype(int)
            counts = other.shape.counts.at(places)
            blocked |= counts[..., OWN] + counts[..., BARE] > counts[..., OTHER]
        costs = self._cost_by_gps(table, tried[blocked.mean(axis=1) < 1 / 4])
        return float(min(_NEW + costs.min(initial=np.inf), _NEW_AT_MOST))

    def _bridge(self, table: SeenTable, near: Sequence[SeenTable]) -> Join | None:
        """Across the modules that lost frames left unseen, or where a track broke."""
        if not table.shape.ground or table.shape.closed.all():
            return None
        parts = [each for each in near if not each.shape.closed.all() and self._may_meet(table, each, _LONGEST_GAP)]
        joins = (_bridged(table, other, axis, near) for other in parts for axis in (0, 1))
        return max((join for join in joins if join and join.is_sure), key=lambda join: join.lead, default=None)


def _shared_faults(table: SeenTable, other: SeenTable, found: Fits) -> Points:
    """The support for each fit from spots that it lays on each other. The rarer they are, the more they say."""
    own, theirs = ({each.place for visit in one.visits.values() for each in visit.spottings} for one in (table, other))
    if not (own and theirs) or len(own) * len(theirs) > _MOST_PAIRS:
        return np.zeros(len(found.shifts))
    shifts = Counter(map(cell, (np.array([*theirs])[:, None] - Recount(found.turns).of([*own])).reshape(-1, 2)))
    rarity = math.log(max(len(other.shape.modules) / len(theirs), 1))
    shared = np.array([shifts[along, across] for along, across in found.shifts.tolist()])
    return np.asarray(np.minimum(rarity * shared, _MOST_BY_FAULTS), np.float64)


def _bridged(table: SeenTable, other: SeenTable, axis: int, near: Sequence[SeenTable]) -> Join | None:
    """Two open sides must face each other. GPS is too rough to count by: the pictures or the length must agree."""
    turn, theirs, across = Recount(turns_onto(table.shape, other.shape)), other.shape, 1 - axis
    own = table.shape.moved(turn)
    guess = theirs.place_of(own.centre + own.offset_from(theirs.ground)) - own.box.mean(axis=0)
    end = int(own.box[:, axis].mean() + guess[axis] > theirs.box[:, axis].mean())  # Of the other table.
    in_line = {
        int(theirs.box[side, across] - own.box[side, across])
        for side in (0, 1)
        if own.closed[side, across] and theirs.closed[side, across]
    }
    if theirs.closed[end, axis] or own.closed[1 - end, axis] or len(in_line) != 1:
        return None
    pitch = np.linalg.norm(theirs.steps[axis])
    gaps = np.arange(1 - min(own.size[axis], theirs.size[axis]), math.ceil(_LONGEST_GAP / pitch))  # Or overlaps.
    shifts = np.full((len(gaps), 2), in_line.pop())
    shifts[:, axis] = theirs.box[end, axis] - own.box[1 - end, axis] + (2 * end - 1) * (gaps + 1)
    needed = corrections(own, theirs, shifts)
    one_pass = table.seconds is None or other.seconds is None or abs(table.seconds - other.seconds) < _ONE_PASS
    error = _STEP_ERROR if one_pass else 2 * _STEP_ERROR
    by_gps = ((needed + table.correction - np.array(other.correction) * one_pass) ** 2).sum(axis=1) / (2 * error**2)
    support = -unlikeness((own, theirs), (table.picture.moved(turn), other.picture), shifts)
    if theirs.closed[1 - end, axis] and own.closed[end, axis]:
        whole = [each.shape.moved(Recount(turns_onto(each.shape, theirs))) for each in near]
        lengths = [each.size[axis] for each in whole if each.closed[:, axis].all()]
        support += _LIKE_SIZE * np.isin(own.size[axis] + gaps + theirs.size[axis], lengths)
    costs = by_gps - support
    best = int(costs.argmin())
    if support[best] < SURE or by_gps[best] > 2 * SURE:
        return None
    east, north = needed[best].tolist()
    return Join(
        lead(costs[best], np.delete(costs, best)), other, Recount(turn.turns, cell(shifts[best])), (east, north)
    )
