"""A warm module or string, which shows only against other modules."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from vision.comparison import INNER, OVER_SCATTER, ComparedFaces
from vision.heat import Field
from vision.labelling import label_linked
from vision.medians import median, quantile
from vision.outlines import ENOUGH_PEERS, NEIGHBOURS, Outlines
from vision.results import Pattern
from vision.wide.fault import FLOOR, WITHOUT_PEERS, WideFault

# These were chosen on the flight's one warm table, against the reflections in the rendered frames.
_LEAST_IN_VIEW = 0.4  # Of a usual module. It is more than a substring.
_STRING_MARGIN = 1.7  # Whole tables differ in tilt and in wind, so a string needs this much more than a module.
_ABRUPT = 0.55  # The share of a fault's rise that comes in one step.
_EVENNESS = 2.5  # An open module is warm all over: its rise is this many times its own spread.


def warm_groups(compared: ComparedFaces, levels: Field, *, radiometric: bool) -> Iterator[WideFault]:
    """Modules that touch and agree form a group, which absorbs vignetting. A fault is a group with a step all round."""
    modules, count, areas = compared.modules, len(levels), compared.area_in_view
    usable = (compared.in_view > 0) & (modules.whole | (areas > _LEAST_IN_VIEW * median(areas)))
    own, other, steps = _steps(compared, usable, levels)
    noise = OVER_SCATTER * median(np.abs(steps)) if len(steps) > 4 * ENOUGH_PEERS else 0
    floor = max(FLOOR, noise)
    agree = np.abs(steps) < _ABRUPT * floor
    groups = label_linked(count, own[agree], other[agree])
    crossing = groups[own] != groups[other]
    sides, raised, sunken = (
        np.bincount(groups[own[crossing & which]], minlength=count) for which in (True, steps > floor, steps < -floor)
    )
    sizes = np.bincount(groups[usable], minlength=count)
    # A table that touches no other has no step, but can be warmer than all that are around it.
    apart = (
        (sides == 0)
        & (np.bincount(groups[compared.complete], minlength=count) > 2)
        & (levels > median(levels[usable]) + floor if usable.any() else False)
    )
    stepped = ((2 * raised > sides) & (sunken == 0)) | apart
    placed = np.bincount(groups[usable & (modules.anchored | ~modules.whole)], minlength=count) > 0
    for group in np.flatnonzero(stepped & placed & (2 * sizes <= usable.sum())).tolist():
        members = np.flatnonzero(groups == group)
        # A module that is cooler than the rest is no reason to accuse them.
        others, level = levels[_nearest_to(modules, members, usable & (groups != group))], median(levels[members])
        rise = level - median(others)
        if sides[group]:
            abrupt = median(steps[crossing & (groups[own] == group)]) > _ABRUPT * rise
        else:
            abrupt = len(others) > ENOUGH_PEERS and level - others.max() > _STRING_MARGIN * floor
        if abrupt and rise > floor and level > quantile(others, 0.875):
            yield from _named(compared, members, rise, floor, 0 if radiometric else _STRING_MARGIN * noise)


def _named(
    compared: ComparedFaces, members: NDArray[np.int64], rise: float, floor: float, string_floor: float
) -> Iterator[WideFault]:
    """A camera raises a picture's contrast place by place, so a string there must pass `string_floor` too."""
    faces, corners = compared.excess[members][INNER], compared.modules.corners
    # With no peers, the spread has all that is usual in a face in it, and tells half as much.
    judged = compared.has_peers[members].any()
    even = rise > _EVENNESS * np.mean([_spread(face) for face in faces]) / (1 if judged else 2)
    if len(members) <= 2 and (even or (judged and compared.complete[members].all())):
        pattern, least = (
            (Pattern.MODULE, floor if judged else WITHOUT_PEERS) if even else (Pattern.PATCHWORK, 2 * floor)
        )
        yield from (
            WideFault(pattern, (each,), corners[each], rise, floor) for each in members.tolist() if rise > least
        )
    elif len(members) > 2 and even and rise > string_floor:
        yield WideFault(Pattern.STRING, tuple(members.tolist()), corners[members].reshape(-1, 2), rise, floor)


def _spread(excess: Field) -> float:
    """Of the part that is in view. The rest has no excess."""
    seen = excess[excess != 0]
    return quantile(seen, 0.875) - quantile(seen, 0.25) if seen.size else 0.0


def _steps(
    compared: ComparedFaces, usable: NDArray[np.bool_], levels: Field
) -> tuple[NDArray[np.int64], NDArray[np.int64], Field]:
    """Each pair of modules that touch, and how much warmer the first is than a gradient explains."""
    own, other, offsets = compared.modules.touching
    own, other, offsets = (each[usable[own] & usable[other]] for each in (own, other, offsets))
    # Modules are warmer towards a table's upper edge. Their facing sides then agree, although their middles do not.
    faces = compared.faces[INNER]
    slopes = np.column_stack([(faces[..., -2] - faces[..., 1]).mean(axis=1), (faces[:, -2] - faces[:, 1]).mean(axis=1)])
    plain = levels[own] - levels[other]
    shared = slopes[own].clip(slopes[other].clip(max=0), slopes[other].clip(0))  # A spot tilts only its own module.
    levelled = plain + (shared * offsets).sum(axis=1)
    return own, other, np.where(np.abs(levelled) < np.abs(plain), levelled, plain)


def _nearest_to(modules: Outlines, members: NDArray[np.int64], among: NDArray[np.bool_]) -> NDArray[np.int64]:
    """About two rings of modules around them."""
    outside = np.flatnonzero(among)
    distances = np.hypot(*(modules.centres[outside] - modules.centres[members].mean(axis=0)).T)
    return outside[np.argsort(distances)[: 2 * NEIGHBOURS + 3 * len(members)]]
