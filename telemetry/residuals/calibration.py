"""Learns what healthy looks like: the model's corrections, and how far each chart wanders without a fault."""

from dataclasses import dataclass

import numpy as np

from telemetry.arrays import divide, ewma, r_squared
from telemetry.inputs import HOUR, Array, Limits, Mask, Readings, Unit
from telemetry.residuals import health
from telemetry.residuals.inverter import InverterModel, fit_inverter
from telemetry.residuals.measurements import Measurements, Quantity, Sources, Thermometer, clipping
from telemetry.residuals.model import Correction, ideal

MIN_SAMPLES = 12
STOPPED = 0.02  # of what is expected: the meters of a stopped unit rarely read exactly zero
_MARGIN = 1.5  # between healthy wandering and the limit
_SIGMAS = 4.5  # the limit, against what sample-to-sample scatter alone does to the average
_USUAL_DIP = 0.75  # the quantile, among the lowest points of healthy days
_VOLTAGE_ERROR = {Thermometer.MODULE: 0.0, Thermometer.AIR: 0.075, Thermometer.NONE: 0.1}
_VOLTAGE_TOLERANCE = 0.03  # under the best level, for a sample to be learned from


@dataclass(frozen=True)
class Channel:
    correction: Correction
    limit: float  # of its chart
    standing_loss: float = 0.0  # the share that the datasheet showed to be missing from the start


@dataclass(frozen=True)
class Calibration:
    """Plain data: `dataclasses.asdict` makes it fit for JSON."""

    sources: Sources
    channels: dict[Quantity, Channel]
    step: float  # s between samples
    ceiling: float | None  # W at which the inverter clips
    operational_loss: float | None  # 1 − a of P = a × ideal; it needs the unit's size
    r_squared: float | None  # of that fit
    inverter: InverterModel | None


def calibrate(
    unit: Unit, readings: Readings, limits: Limits, usable: Mask, known_healthy: Mask | None
) -> tuple[Calibration | None, list[str]]:
    """From the samples known to be healthy, or else from those at the unit's best. The notes say what fell short."""
    sources = Sources.choose(readings)
    samples = Measurements.of(readings, sources)
    ideals = ideal(unit, samples, with_dc=readings.dc_voltage is not None or readings.dc_current is not None)
    ratios = {name: divide(samples.measured[name], model) for name, model in ideals.items()}
    clipped = clipping(readings)
    charted = samples.in_steady_sun(limits) & usable & ~clipped
    charted &= _running(ratios[Quantity.POWER], charted)
    if charted.sum() < MIN_SAMPLES:
        return None, [f"power not charted: too few samples in steady sun of {limits.min_irradiance:g} W/m² or more"]
    ratios = {name: ratio for name, ratio in ratios.items() if (ratio[charted] > 0).sum() >= MIN_SAMPLES}

    notes = []
    floors = _floors(limits, sources.thermometer)
    if known_healthy is not None and (known_healthy & charted).sum() >= MIN_SAMPLES:
        charted = healthy = known_healthy & charted
        losses: dict[Quantity, float] = {}
    else:
        if known_healthy is not None:
            notes += ["the baseline period has too few samples in steady sun, so health was learned from the whole log"]
        known_healthy, healthy = None, _at_best(samples, ratios, charted, floors)
        losses = _standing_losses(unit, ratios, healthy, sources, notes)
        for name, loss in losses.items():  # a spell before such a fault began is no wandering
            healthy &= ~(ratios[name] * (1 - loss / 2) > np.nanmedian(ratios[name][healthy]))

    channels = {}
    for name, ratio in ratios.items():
        if (healthy & (ratio > 0)).sum() >= min(MIN_SAMPLES, healthy.sum()):
            rows = healthy & (ratio > 0), charted & (ratio > 0)
            correction, limit = _learn(samples, ratio, *rows, limits.ewma_weight, trusted=known_healthy is not None)
            loss = losses.get(name, 0.0)
            channels[name] = Channel(correction.scaled(1 / (1 - loss)), max(floors[name], limit), loss)

    power = samples.measured[Quantity.POWER]
    slope, explained = _plain_fit(ideals[Quantity.POWER][healthy], power[healthy])
    calibration = Calibration(
        sources,
        channels,
        step=min(float(np.median(np.diff(samples.time))), HOUR),
        ceiling=float(np.nanmedian(power[clipped])) if np.isfinite(power[clipped]).any() else None,
        operational_loss=1 - slope if unit.peak_power or Quantity.POWER in health.described(unit) else None,
        r_squared=explained,
        inverter=fit_inverter(readings, usable & ~clipped),
    )
    return calibration, notes


def _running(ratio: Array, among: Mask) -> Mask:
    producing = among & (ratio > 0)
    return np.asarray(ratio > STOPPED * np.quantile(ratio[producing], 0.99)) if producing.any() else producing


def _at_best(
    samples: Measurements, ratios: dict[Quantity, Array], charted: Mask, floors: dict[Quantity, float]
) -> Mask:
    healthy = health.at_best_level(samples, ratios[Quantity.POWER], charted, floors[Quantity.POWER])
    # Voltage comes second, because shade and curtailment raise it. It shows losses too small for power to show.
    voltage = ratios.get(Quantity.VOLTAGE)
    if voltage is not None and (voltage[healthy] > 0).mean() > 0.9:
        return health.at_best_level(
            samples, voltage, healthy & (voltage > 0), max(_VOLTAGE_TOLERANCE, floors[Quantity.VOLTAGE])
        )
    return healthy


def _standing_losses(
    unit: Unit, ratios: dict[Quantity, Array], healthy: Mask, sources: Sources, notes: list[str]
) -> dict[Quantity, float]:
    known = {name: ratios[name][healthy & (ratios[name] > 0)] for name in ratios.keys() & health.described(unit)}
    levels = {name: float(np.median(values)) for name, values in known.items() if values.size}
    if all(health.PLAUSIBLE[0] <= level <= health.PLAUSIBLE[1] for level in levels.values()):
        return health.standing_losses(unit, levels, sources.thermometer)
    notes.append("the readings are far from the datasheet's; check it, modules_in_series, strings and the log's units")
    return {}


def _floors(limits: Limits, thermometer: Thermometer) -> dict[Quantity, float]:
    """With no thermometer on the modules, a hot spell looks like a loss."""
    return {
        Quantity.POWER: limits.ewma_limit * (1 if thermometer is Thermometer.MODULE else _MARGIN),
        Quantity.VOLTAGE: max(limits.voltage_limit, _VOLTAGE_ERROR[thermometer]),
        Quantity.CURRENT: limits.current_limit,
    }


def _learn(
    samples: Measurements, ratio: Array, healthy: Mask, charted: Mask, weight: float, trusted: bool
) -> tuple[Correction, float]:
    """A quantity's correction, and the limit that its wandering demands."""
    days = health.mostly_healthy_days(samples, healthy, charted)
    on_good_days = healthy.copy()
    for day in days:
        on_good_days[day] = True
    correction = Correction.fit(samples, ratio, healthy).with_profile(samples, ratio, on_good_days)
    residuals = ratio / correction.factor(samples) - 1
    averages = ewma(residuals[healthy], weight)
    if trusted:
        wander = np.quantile(np.abs(averages), 0.995)
    else:
        # Two kinds of wandering cannot be a new fault: upwards, and a dip that healthy days usually have.
        running = np.zeros(ratio.size)
        running[on_good_days] = ewma(residuals[on_good_days], weight)
        dips = [-running[day].min() for day in days]
        usual_dip = np.quantile(dips, _USUAL_DIP, method="lower") if len(dips) >= 3 else 0.0
        wander = max(np.quantile(averages, 0.99), usual_dip)
    # Scatter is taken between neighbours, which a lasting fault hardly changes.
    steps = np.abs(np.diff(residuals[charted], prepend=residuals[charted][0]))
    steps = np.minimum(steps, np.quantile(steps, 0.98, method="lower"))
    sigma = np.sqrt(np.mean(steps**2) / 2 * weight / (2 - weight))
    return correction, float(max(_SIGMAS * sigma, _MARGIN * wander))


def _plain_fit(model: Array, measured: Array) -> tuple[float, float | None]:
    """a and R² of measured = a × model."""
    slope = float(model @ measured / (model @ model))
    return slope, r_squared(measured, slope * model) if np.var(measured) else None
