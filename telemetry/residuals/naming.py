"""Names an episode from its signature.

Shorted modules take a steady share of the voltage, and open strings a steady share of the current with the voltage
unmoved. Shade raises the voltage as it takes current, or takes a share that keeps changing.
"""

from dataclasses import dataclass, replace

from telemetry.english import fact
from telemetry.facts import Fact
from telemetry.inputs import Unit
from telemetry.residuals.calibration import Channel
from telemetry.residuals.chart import Episode
from telemetry.residuals.measurements import Quantity
from telemetry.results import FaultKind

_STEADY = 0.6  # of an episode, spent at one depth
_VERY_STEADY = 0.75  # asked where no string count can confirm the depth: melting snow is fairly steady too
_VOLTAGE_BAND = 0.025  # either side of that depth
_CURRENT_BAND = 0.035
_LONGEST_SHADE = 10.0  # hours of unbroken loss
_NEARLY = 0.3  # how far a count of modules or strings may be from a whole one
_RAISED_VOLTAGE = 0.03
_CLEAR_STRING = 0.15  # of the current; a smaller share must have gone at once, and in a known layout
_FLAT = 0.3  # power's variation over the weather's
_SMALLEST_VOLTAGE_DROP = 0.03
_UNSIZED_VOLTAGE_DROP = 0.04


@dataclass(frozen=True)
class NamedLoss:
    kind: FaultKind
    count: int | None
    lost: float  # Wh
    facts: list[Fact]


def alarm_limit(quantity: Quantity, channel: Channel, unit: Unit) -> float:
    """The loss that opens an episode. Voltage drifts with the tracker, so under half a module says nothing."""
    if quantity is not Quantity.VOLTAGE:
        return channel.limit
    half_a_module = 0.5 / unit.modules_in_series if unit.modules_in_series else _UNSIZED_VOLTAGE_DROP
    return max(channel.limit, half_a_module, _SMALLEST_VOLTAGE_DROP)


def is_curtailed(episode: Episode) -> bool:
    """Power held flat while the sun changed is the inverter's own doing."""
    held = episode.power.relative < _FLAT * episode.expected.relative
    return held and episode.depth < 0.95


def name(quantity: Quantity, episode: Episode, unit: Unit, channels: dict[Quantity, Channel]) -> NamedLoss | None:
    """None where the episode is no fault, or another chart tells of it."""
    if is_curtailed(episode):
        return None
    namer = {Quantity.POWER: _power_drop, Quantity.VOLTAGE: _voltage_drop, Quantity.CURRENT: _current_drop}[quantity]
    loss = namer(episode, unit, channels)
    if loss and channels[quantity].standing_loss:
        return replace(loss, facts=[*loss.facts, fact("low_from_start")])
    return loss


def _power_drop(episode: Episode, unit: Unit, channels: dict[Quantity, Channel]) -> NamedLoss | None:
    """The companion is 1 where neither voltage nor current was in an episode of its own."""
    unexplained = episode.companion.mean
    if unexplained < 0.5 or episode.depth < channels[Quantity.POWER].limit:
        return None
    facts = [*_observed("power_low", episode), fact("chart_limit", percent=100 * channels[Quantity.POWER].limit)]
    return NamedLoss(FaultKind.UNDERPERFORMANCE, None, episode.due * episode.mean_depth * unexplained, facts)


def _voltage_drop(episode: Episode, unit: Unit, channels: dict[Quantity, Channel]) -> NamedLoss | None:
    """The companion is the current's residual."""
    current, depth, seen = episode.companion.mean, episode.depth, _observed("voltage_low", episode)
    if (1 - depth) * (1 + current) > 1 - depth / 2:
        return None  # the tracker moved, and the power stayed
    # Shade takes current too, and not by whole strings. The current's own chart tells of that.
    dimmed = Quantity.CURRENT in channels and current < -channels[Quantity.CURRENT].limit
    strings_lost = -current * (unit.strings or 0)
    if dimmed and episode.hours <= _LONGEST_SHADE and abs(strings_lost - max(1, round(strings_lost))) > _NEARLY:
        return None
    series = unit.modules_in_series
    steady = episode.share_near([depth], band=max(_VOLTAGE_BAND, channels[Quantity.VOLTAGE].limit)) >= _STEADY
    if episode.hours > _LONGEST_SHADE or (steady and (not series or depth * series >= 1 - _NEARLY)):
        count = max(1, round(depth * series)) if series else None
        which = fact("modules_shorted", count=count, total=series) if count and series else fact("some_modules_shorted")
        return NamedLoss(FaultKind.SHORTED_MODULES, count, _lost(episode), [*seen, which])
    return NamedLoss(FaultKind.SHADING, None, _lost(episode), [*seen, fact("like_shade")])


def _current_drop(episode: Episode, unit: Unit, channels: dict[Quantity, Channel]) -> NamedLoss | None:
    """The companion is the voltage's residual."""
    voltage, depth, seen = episode.companion.mean, episode.depth, _observed("current_low", episode)
    voltage_limit = max(_RAISED_VOLTAGE, channels[Quantity.VOLTAGE].limit if Quantity.VOLTAGE in channels else 0.0)
    if voltage > voltage_limit:
        return NamedLoss(FaultKind.SHADING, None, _lost(episode), [*seen, fact("voltage_raised")])
    if _is_whole_strings(episode, unit.strings, channels[Quantity.CURRENT].limit):
        count = round(depth * unit.strings) if unit.strings else None
        which = fact("strings_open", count=count, total=unit.strings or 0) if count else fact("some_strings_open")
        return NamedLoss(FaultKind.OPEN_STRING, count, _lost(episode), [*seen, which])
    if voltage < -voltage_limit and episode.hours <= _LONGEST_SHADE:
        return NamedLoss(FaultKind.SHADING, None, _lost(episode), [*seen, fact("voltage_low_too"), fact("like_shade")])
    return NamedLoss(FaultKind.UNDERPERFORMANCE, None, _lost(episode), [*seen, fact("unlike_open_string")])


def _is_whole_strings(episode: Episode, strings: int | None, limit: float) -> bool:
    depth = episode.depth
    if not strings:
        return depth >= max(_CLEAR_STRING, 2 * limit) and episode.share_near([depth], _CURRENT_BAND) >= _VERY_STEADY
    sudden = episode.average_before > -depth / 3  # dirt creeps up to the limit
    levels = [count / strings for count in range(1, strings + 1)]
    whole = round(depth * strings) > 0 and episode.share_near(levels, _CURRENT_BAND) >= _STEADY
    return whole and (sudden or depth >= _CLEAR_STRING)


def _lost(episode: Episode) -> float:
    """Where voltage and current are both low, each takes half of the loss that they share."""
    return episode.due * episode.mean_depth * (1 + min(episode.companion.mean, 0.0) / 2)


def _observed(code: str, episode: Episode) -> list[Fact]:
    return [fact(code, percent=100 * episode.depth), fact("for_good_sun", hours=episode.hours)]
