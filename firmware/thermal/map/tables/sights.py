"""What one frame shows of each table."""

from collections.abc import Mapping
from dataclasses import replace

import cv2
import numpy as np
from numpy.typing import NDArray

from firmware.records import stable_id
from firmware.thermal.map.ground import Points
from firmware.thermal.map.tables.lattices import Lattice, lattices, nearest_among, sides
from firmware.thermal.map.tables.picture import GREY_PER_KELVIN, MODULE_GREY, PIXELS, TablePicture, flat
from firmware.thermal.map.tables.places import SIDES, Cell, Cells, Mask, Raster, cell
from firmware.thermal.map.tables.shape import BARE, MARGIN, OTHER, OWN, Shape
from firmware.thermal.map.tables.table import SeenTable
from firmware.thermal.map.tables.tracking import Tracks
from firmware.thermal.map.tables.visit import COMPARED, LAYERS, PEAK, RISE, SUNNY, VIEWS, WIDTH, Draft, Spotting, Visit
from firmware.thermal.map.view import Sighting, View
from vision.medians import median
from vision.results import Overview

_FEWEST_MODULES, _SMALL_MODULE = 3, 0.05  # With fewer modules that each fill more of it, a frame is a close-up.
_BORDER = 0.015  # Of the frame. Nearer to its border, what is PV is not sure.
_FARTHEST = 2.5  # Places from a whole module, to which a spot can still be counted.
_SQUARE = (np.indices((PIXELS, PIXELS)).reshape(2, -1).T + 0.5) / PIXELS - 0.5


def frame_lattices(view: View) -> list[Lattice]:
    """Of the whole modules. A close-up has none."""
    found = view.result.found
    whole = np.flatnonzero([module.whole for module in found.modules])
    polygons = np.array([found.modules[each].polygon for each in whole], np.float32)
    small = len(whole) and cv2.contourArea(polygons[0]) < _SMALL_MODULE * np.prod(view.projection.size)
    if not (found.overview and (small or len(whole) >= _FEWEST_MODULES)):
        return []
    outlines = view.projection.to_plane(polygons)
    return [replace(each, members=whole[each.members]) for each in lattices(outlines.mean(axis=1), sides(outlines))]


def _cut_off(on_pv: Mask, own: tuple[Cells, ...]) -> Mask:
    """PV that does not touch these places. So a row that the frame's border cuts counts too."""
    joined = on_pv.astype(np.uint8)
    joined[own] = 1
    parts = cv2.connectedComponents(joined)[1]
    return np.asarray(on_pv & ~np.isin(parts, parts[own]))


def _fill_ends(counts: Raster, lattice: Lattice, unclaimed: Mask) -> None:
    """PV between a row's last outline and bare ground is its last modules, whose outlines failed. It is half a vote."""
    long = int(np.ptp(lattice.places, axis=0).argmax())
    if np.ptp(lattice.places[:, long]) < _FEWEST_MODULES:
        return
    for step in (-1, 1):
        last = lattice.places[step * lattice.places[:, long] == (step * lattice.places[:, long]).max()]
        for place in last:
            line = counts.index(place + np.outer(np.arange(1, _FEWEST_MODULES + 3), step * np.eye(2, dtype=int)[long]))
            length = int(unclaimed[line].argmin())
            if length and counts.values[line][length:, BARE][:2].any():
                counts.values[tuple(each[:length] for each in line)] = np.eye(3)[OWN] / 2


class Sights:
    """`again` says that the frame's views were counted before."""

    def __init__(self, view: View, overview: Overview, found: list[Lattice], survey: str, *, again: bool) -> None:
        self._view, self._overview, self._lattices, self._again = view, overview, found, again
        self._survey = survey
        self._owners = np.concatenate([np.full(len(each.members), number) for number, each in enumerate(found)])
        self._all = Lattice.joined(found)
        # Blurred to the spacing of the picture's pixels, or a hot cell could fall between them.
        spacing = np.linalg.norm(self._all.steps[0], axis=1).max() / view.span * max(overview.heat.shape) / PIXELS
        heat = cv2.GaussianBlur(overview.heat, (0, 0), spacing / 3)
        self._grey = MODULE_GREY + GREY_PER_KELVIN * (heat - median(overview.levels))
        centres = view.projection.to_pixels(self._all.centres).tolist()
        self._clear = np.zeros(len(overview.levels), bool)
        self._clear[self._all.members] = True
        for box in view.result.unseen:
            self._clear[self._all.members] &= [not box.contains(*at) for at in centres]
        self._clear &= ~overview.glinting

    def place_of(self, point: Points) -> tuple[int, Cell] | None:
        """The lattice and the place in it, if the point is on a module or near one."""
        [nearest], [apart] = self._all.locate(point[None])
        place = cell(self._all.places[nearest] + apart)
        # Ground on the way shows that it is on the next row, which the frame's border cuts.
        on_the_way = self._on_pv(self._in_frame(np.linspace(self._all.centres[nearest], point, 12)))
        is_near = np.abs(apart).max() < 1 or (np.abs(apart).max() < _FARTHEST and on_the_way.mean() > 0.8)
        return (int(self._owners[nearest]), place) if is_near else None

    def places_of(self, sighting: Sighting) -> dict[int | None, tuple[int, Cell]]:
        """By the number of each module that it lies on, or by None if it has no outline. Empty if it is on no table."""
        modules, to_plane = self._view.result.found.modules, self._view.projection.to_plane
        points: dict[int | None, Points] = {
            each: to_plane(modules[each].polygon).mean(axis=0) for each in sighting.graded.spot.modules
        }
        return {each: place for each, at in (points or {None: sighting.point}).items() if (place := self.place_of(at))}

    def tables(self, tracks: list[Tracks], drafts: Mapping[Sighting, Draft]) -> list[SeenTable]:
        view, projection, spottings = self._view, self._view.projection, self._spottings(drafts)
        by_id, tables = {draft.finding.id: draft for draft in drafts.values()}, []
        for number, lattice in enumerate(self._lattices):
            counts, picture = self._surroundings(number, lattice)
            own = [each for owner, each in spottings if owner == number]
            for each in own:  # A fault on a module that is cut off shows that there is one.
                counts.values[counts.index(each.place)] = np.eye(3)[OWN]
            layers, steps, pairs = self._heat(number, lattice)
            passes = [(view.time.timestamp(), Raster(layers.origin, layers.values[..., [VIEWS]]))] if view.time else []
            visit = Visit(layers, steps, pairs, own, {each.draft: by_id[each.draft] for each in own}, passes)
            tables.append(
                SeenTable(
                    stable_id("m", view.digest, view.outcome, number),
                    Shape.of(lattice, counts, projection.ground if projection.metric else None),
                    picture,
                    {self._survey: visit},
                    view.seconds,
                    projection.ground.degrees if projection.ground else None,
                    has_compass=bool(view.frame.orientation and view.frame.orientation.yaw is not None),
                    tracks={track: move.undone() for track, move in tracks[number].items()},
                    frames=[view.digest[:8]],
                )
            )
        return tables

    def _spottings(self, drafts: Mapping[Sighting, Draft]) -> list[tuple[int, Spotting]]:
        modules, overview, found = self._view.result.found.modules, self._overview, []
        for sighting, draft in drafts.items():
            for module, (owner, place) in self.places_of(sighting).items():
                lattice = self._lattices[owner]
                [nearest], [apart] = lattice.locate(sighting.point[None])
                along, across = (lattice.places[nearest] + apart - place).clip(-0.5, 0.5).round(2).tolist()
                spotting = Spotting(
                    place,
                    self._view.digest,
                    self._view.time,
                    draft.finding.id,
                    sighting.graded.spot.pattern,
                    draft.finding.iec_class,
                    sighting.rank,
                    counted=module is not None and bool(self._clear[module]),
                    within=(along, across),
                    peak=0 if module is None else round(float(overview.peaks[module]), 1),
                    label=None if module is None else modules[module].label,
                )
                found.append((owner, spotting))
        return found

    def _surroundings(self, number: int, lattice: Lattice) -> tuple[Raster, TablePicture]:
        counts = Raster.around(lattice.places, MARGIN, 3)
        places = counts.places.reshape(-1, 2)
        nearest = nearest_among(lattice.places.astype(float), places.astype(float))
        # Over several places, the error of one module's own steps would grow too large.
        steps = (lattice.steps[nearest] + lattice.steps.mean(axis=0)) / 2
        centres = lattice.centres[nearest] + ((places - lattice.places[nearest])[:, None] @ steps)[:, 0]
        at = self._in_frame(centres)
        in_view = (np.abs(at - 0.5) < 0.5 - _BORDER).all(axis=1)
        theirs, apart = self._all.locate(centres)
        other = (self._owners[theirs] != number) & (np.abs(apart).max(axis=1) < 0.6)
        layers = counts.values.reshape(-1, 3)
        on_pv = in_view & self._on_pv(at)
        other |= _cut_off(on_pv.reshape(counts.size), counts.index(lattice.places)).ravel()
        layers[:, OTHER], layers[:, BARE] = other, in_view & ~other & ~on_pv
        counts.values[counts.index(lattice.places)] = np.eye(3)[OWN]
        is_loose = np.bincount(self._owners)[self._owners[theirs]] <= _FEWEST_MODULES
        _fill_ends(counts, lattice, (on_pv & (is_loose | (self._owners[theirs] == number))).reshape(counts.size))

        points = self._in_frame(centres[:, None] + _SQUARE @ steps).reshape(*counts.size, PIXELS, PIXELS, 2)
        x, y = (flat(points[..., axis] * self._grey.shape[1 - axis] - 0.5).astype(np.float32) for axis in range(2))
        grey = cv2.remap(self._grey, x, y, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE).clip(0, 255)
        is_whole = (np.abs(points - 0.5) < 0.5).reshape(len(at), -1).all(axis=1)
        # The middle of a frame is the sharpest, and sees the ground beside a table from straight above.
        weights = (1 - (2 * at - 1) ** 2).clip(0).prod(axis=1) * is_whole
        squares = grey.reshape(counts.size[0], PIXELS, -1, PIXELS).transpose(0, 2, 1, 3)
        rasters = (Raster(counts.origin, each.astype(np.float32)) for each in (squares, weights.reshape(counts.size)))
        return counts, TablePicture(next(rasters), next(rasters), self._survey)

    def _in_frame(self, points: Points) -> Points:
        """From 0 to 1 across the frame."""
        return np.asarray(np.fmin(np.fmax(self._view.projection.to_shares(points), -1), 2))  # NaN is outside too.

    def _on_pv(self, at: Points) -> Mask:
        size = np.array(self._overview.on_pv.shape[::-1])
        x, y = (at * size).astype(int).clip(0, size - 1).T
        return np.asarray(self._overview.on_pv[y, x])

    def _heat(self, number: int, lattice: Lattice) -> tuple[Raster, Raster, Raster]:
        """A visit's layers, steps and pairs."""
        view, overview = self._view, self._overview
        clear = self._clear[lattice.members]
        members, places, levels = lattice.members[clear], lattice.places[clear], overview.levels[lattice.members[clear]]
        layers, steps, pairs = (Raster.around(lattice.places, 0, *each) for each in ([len(LAYERS)], (3, 3), (3, 3)))
        values: NDArray[np.float32] = np.zeros((len(members), len(LAYERS)), np.float32)
        values[:, SUNNY] = bool(view.result.verdict.irradiance)
        if not self._again:
            values[:, VIEWS], values[:, PEAK] = 1, overview.peaks[members]
            values[:, WIDTH] = view.result.found.pixels_per_cell or 0
            if len(others := overview.levels[self._all.members[self._owners != number]]):
                values[:, RISE], values[:, COMPARED] = levels - median(others), 1
            seen = Raster.around(lattice.places, 0, 2)
            seen.values[seen.index(places)] = np.column_stack([levels, np.ones(len(levels))])
            first, second = steps.index(places)
            for side in SIDES:
                (level, paired), at = seen.at(places + side).T, (first, second, 1 + side[0], 1 + side[1])
                steps.values[at], pairs.values[at] = (levels - level) * paired, paired
        layers.values[layers.index(places)] = values
        return layers, steps, pairs
