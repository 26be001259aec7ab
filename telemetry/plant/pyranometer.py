"""The pyranometer, judged by the plant that it is meant to judge."""

import numpy as np

from telemetry.arrays import Indices, clusters, column_quantile, divide, first_known, quantile, runs, top
from telemetry.english import fact
from telemetry.inputs import DAY, Mask
from telemetry.physics import DAYLIGHT, STC_IRRADIANCE
from telemetry.plant.group import LIT, UnitGroup
from telemetry.plant.snow import was_freezing
from telemetry.results import Cause, Fault, FaultKind, Reference, new_fault
from telemetry.samples import Samples

_DARK = 20.0  # W/m²
_STANDBY = 200.0  # W, more than a meter shows at night
_COVERED = 0.4  # of the irradiance that the output implies
_IMPOSSIBLE = 1350.0  # W/m² for an hour; only a cloud's edge gives more, and briefly
_LONGEST_DAY = 22.0  # hours of daylight
_VISIT_HOURS = 4.0
_DRIFT = 1.1  # of a day's output per irradiance, against the usual day's
_DRIFT_BEGINS = 1.02
_MIN_DAYS, _BRIEF_DAYS = 3, 7
_NEARBY = 15 * DAY  # in which the clear sky hardly changes
_SAME_FAULT = 30 * DAY  # a fault that comes and goes needs only one visit


def without_false_irradiance(group: UnitGroup, row: int) -> tuple[Samples, list[Fault]]:
    """A unit's samples without the irradiance that the plant contradicts, and a fault for each spell of it."""
    samples, slots = group.units[row], group.slots
    if group.holds_totals or np.isnan(group.irradiance[row]).all():
        return samples, []
    low_days, high_days = _drifted(group, row)
    too_low, too_high = _covered(group, row) | low_days, _impossible(group, row) | high_days
    if not (wrong := too_low | too_high).any():
        return samples, []
    frost, low = was_freezing(group, row), clusters(np.flatnonzero(too_low), slots.start, _SAME_FAULT)
    spells = [(spell, "read_too_low") for spell in low if _is_worth_a_visit(group, spell, frost)]
    spells += [(each, "read_too_high") for each in clusters(np.flatnonzero(too_high), slots.start, _SAME_FAULT)]
    faults = [
        new_fault(
            FaultKind.SENSOR_FAULT,
            samples.unit.id,
            group.span(spell[0], spell[-1]),
            [fact("pyranometer_left_out"), fact(how)],
            cause=Cause.SENSOR,
        )
        for spell, how in spells
    ]
    return samples.with_readings(irradiance=np.where(wrong[slots.at(samples.time)], np.nan, samples.irradiance)), faults


def _is_worth_a_visit(group: UnitGroup, spell: Indices, frost: Mask) -> bool:
    """A cloud can stay over the sensor alone for an hour or two, and snow on it melts by itself."""
    is_snow = frost[spell].all() and np.ptp(group.slots.start[spell]) < _NEARBY
    return not is_snow and bool(group.slots.hours[spell].sum() >= _VISIT_HOURS)


def sensor_moved(group: UnitGroup, row: int, spell: slice) -> bool:
    """Whether the peaks of irradiance changed while those of output did not, across the spell's edge.

    Only days near that edge count, since the seasons move both. A plant at a ceiling has no peaks to tell by.
    """
    start = group.slots.start
    first, last = start[spell][0], start[spell][-1]
    edge = first if first - start[0] >= min(start[-1] - last, _NEARBY) else last
    near, inside = np.abs(start - edge) < _NEARBY, group.slots.within(spell)
    if group.slots.hours[near & ~inside & (group.plant >= LIT)].sum() < 8 * _MIN_DAYS:
        return False
    output, sun = (
        top(each[near & inside]) / (top(each[near & ~inside]) or np.nan) for each in (group.plant, group.sun[row])
    )
    lit = group.plant[near & (group.plant >= LIT)]
    return abs(output - 1) < 0.03 and abs(sun - 1) > 0.06 and quantile(lit, 0.7) < 0.96 * top(lit)


def _lasting(group: UnitGroup, wrong: Mask, hours: float) -> Mask:
    kept, durations = np.zeros_like(wrong), group.slots.hours
    for run in runs(wrong):
        kept[run] = durations[run].sum() >= hours
    return kept


def _covered(group: UnitGroup, row: int) -> Mask:
    irradiance = group.irradiance[row]
    samples = group.units[row]
    dead = top(irradiance) < _DARK and samples.full_power > _STANDBY
    implied = first_known(group.peers[row], group.output[row], group.plant) * (
        STC_IRRADIANCE if dead else top(irradiance)
    )
    by_nameplate = STC_IRRADIANCE * group.power[row] / (samples.unit.peak_power or np.nan)
    if not (dead or samples.sensor):
        return np.zeros(irradiance.size, bool)
    short = irradiance < _COVERED * np.fmax(implied, by_nameplate)
    sure = _lasting(group, short & (group.plant >= 3.5 * LIT), hours=1)
    for run in runs(short):
        sure[run] = sure[run].any()
    return sure


def _impossible(group: UnitGroup, row: int) -> Mask:
    irradiance = group.irradiance[row]
    sun_at_night = _lasting(
        group, (irradiance > DAYLIGHT) & (group.slots.start == np.roll(group.slots.end, 1)), _LONGEST_DAY
    )
    too_bright = _lasting(group, irradiance > _IMPOSSIBLE, hours=1)
    for day in group.slots.days.values():
        too_bright[day] = too_bright[day].any()
    return sun_at_night | too_bright


def _drifted(group: UnitGroup, row: int) -> tuple[Mask, Mask]:
    """The days on which the sensor read low, and those on which it read high."""
    if group.units[row].sensor is not Reference.PLANE_SENSOR:  # transposition errs by as much with the weather
        return np.zeros(group.plant.size, bool), np.zeros(group.plant.size, bool)
    output = np.where(group.at_limit(row), np.nan, column_quantile(group.output[group.like(row)], 0.5))
    gain = np.where(output >= 2 * LIT, divide(output, group.sun[row]), np.nan)
    gains = column_quantile(group.slots.table(gain).T, 0.75)  # a limit lowers most of a day, but not its ends
    days = [day for day, known in zip(group.slots.days.values(), np.isfinite(gains), strict=True) if known]
    gains = gains[np.isfinite(gains)]
    usual = quantile(gains, 0.5)
    least = max(_DRIFT, 1 + 4 * quantile(np.abs(np.diff(gains)), 0.5) / usual)
    low, high = np.zeros((2, gain.size), bool)
    for wrong, departure in ((low, gains / usual), (high, usual / gains)):
        confirmed = np.zeros(len(days), bool)
        for run in runs(departure > least):
            spell = slice(days[run.start].start, days[run.stop - 1].stop)
            # A fault cannot raise the yield, so a brief leap among many ordinary days needs no other proof.
            leap = quantile(gains[run], 0.5) > 1.25 * quantile(gains, 0.75)
            confirmed[run] = sensor_moved(group, row, spell) or (leap and run.stop - run.start <= _BRIEF_DAYS)
        for run in runs(departure > _DRIFT_BEGINS):
            wrong[days[run.start].start : days[run.stop - 1].stop] = confirmed[run].any()
    return low, high
