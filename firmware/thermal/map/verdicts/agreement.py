"""Which modules a survey's views agree on. One sighting against several clean views is noise or a reflection."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import mode

import numpy as np

from firmware.thermal.map.tables.places import Cell
from firmware.thermal.map.tables.visit import PEAK, VIEWS, Spotting, Visit
from firmware.thermal.map.trend import COLD
from vision import IecClass, Pattern

_PLENTY = 3  # Sightings that no number of clean views outweighs.
SAME_SPOT = 0.35  # Of a module: how far a spot on a seam moves from frame to frame.
NOISE = 1.5  # Kelvin by which the peaks of healthy modules differ.


@dataclass(frozen=True, eq=False)
class Agreed:
    """A fault on one module, or a run of warm ones."""

    places: list[Cell]
    spottings: list[Spotting]
    is_run: bool = False

    @property
    def best(self) -> Spotting:
        return max(self.spottings, key=lambda each: each.rank)

    @property
    def pattern(self) -> Pattern:
        """The one that most frames saw."""
        return mode(each.pattern for each in sorted(self.spottings, key=lambda each: each.rank, reverse=True))


def agreed_modules(visit: Visit, faulty_before: Collection[Cell], *, passing: bool) -> Iterator[Agreed]:
    """While the camera is `passing`, more views may come, so only what none could outweigh is agreed."""
    for (place, _), seen in _by_module(visit.spottings).items():
        if not (firm := [each for each in seen if each.iec_class != IecClass.NORMAL]):
            continue
        clean = _clean_views(visit, place, seen)
        if dangers := [each for each in firm if each.iec_class == IecClass.SAFETY]:
            clean -= round(max(map(visit.views_long_before, dangers)))
            stands = len(seen) >= _PLENTY or clean < _PLENTY * len(seen) - 1
        else:
            stands = len(seen) >= _PLENTY or place in faulty_before or (not passing and len(seen) > clean / 2)
        if stands:
            yield Agreed([place], firm)


def has_cooled(visit: Visit, place: Cell, peak: float, without: Sequence[Spotting] = ()) -> bool:
    """Whether the module's warmest place has lost most of `peak`. That the detector missed a spot is not enough."""
    layers, counted = visit.layers.values, [each.peak for each in without if each.counted]
    own, seen = visit.layers.at(place), layers[..., VIEWS] > 0
    if own[VIEWS] <= len(counted):
        return False
    usual = np.median(layers[seen, PEAK] / layers[seen, VIEWS])
    now = (own[PEAK] - sum(counted)) / (own[VIEWS] - len(counted))
    return bool(now - usual < max(COLD * (peak - usual), NOISE))


def _clean_views(visit: Visit, place: Cell, seen: Sequence[Spotting]) -> int:
    best = max(seen, key=lambda each: each.rank)
    if best.iec_class and best.is_small and not has_cooled(visit, place, best.peak, seen):
        return 0
    same_place = (each for each in visit.spottings if each.place == place and each.counted)
    # A module in a warm run may be called a string in one frame and a module in the next.
    not_clean = {each.frame for each in same_place if not each.is_small or best.pattern != Pattern.STRING}
    return max(round(float(visit.layers.at(place)[VIEWS])) - len(not_clean), 0)


def _by_module(spottings: Sequence[Spotting]) -> dict[tuple[Cell, bool], list[Spotting]]:
    """A spot on a seam belongs to the module that most frames put it on."""
    groups: dict[tuple[Cell, bool], list[Spotting]] = defaultdict(list)
    for each in spottings:
        groups[each.topic].append(each)
    for topic in sorted(groups, key=lambda topic: len(groups[topic])):
        (first, second), own = topic[0], groups[topic]
        around = (((first + a, second + b), False) for a in (-1, 0, 1) for b in (-1, 0, 1) if a or b)
        if same := next((each for each in around if each in groups and _are_one_spot(own, groups[each])), None):
            groups[same] += [_moved_to(each, same[0]) for each in groups.pop(topic)]
    return groups


def _are_one_spot(own: Sequence[Spotting], other: Sequence[Spotting]) -> bool:
    if len(own) > len(other) or {each.frame for each in own} & {each.frame for each in other}:
        return False
    here, there = (np.median([np.add(each.place, each.within) for each in one], axis=0) for one in (own, other))
    return all(each.is_small for each in (*own, *other)) and np.abs(here - there).max() < SAME_SPOT


def _moved_to(spotting: Spotting, place: Cell) -> Spotting:
    along, across = (np.add(spotting.within, spotting.place) - place).clip(-0.5, 0.5).tolist()
    return replace(spotting, place=place, within=(along, across), counted=False)
