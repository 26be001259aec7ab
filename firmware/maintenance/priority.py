"""How soon a task is due, and which of two comes first."""

import math
from collections.abc import Iterable, Sequence
from datetime import datetime

from firmware.config.catalogue import Consequence, Procedure, Urgency
from firmware.maintenance.losses import is_over
from firmware.records import Finding, Trend

DAYS_TO_ACT = {Urgency.SAFETY: 0, Urgency.HIGH: 3, Urgency.NORMAL: 30}

# The other points add up to 30 at most, so no loss puts a task before a more urgent one.
_URGENCY_POINTS = {Urgency.SAFETY: 70, Urgency.HIGH: 40, Urgency.NORMAL: 10}
_CONSEQUENCE_POINTS = {"safety": 6, "environment": 4, "hidden": 3, "operation": 2}
_CLASS_POINTS: dict[int | None, int] = {2: 3, 3: 5}
_CONFIRMED_POINTS, _WORSE_POINTS = 2, 2
_POINTS_A_DECADE, _MOST_LOSS_POINTS = 3, 15  # Of kWh a year.


def urgency_of(finding: Finding, procedure: Procedure, now: datetime) -> Urgency:
    if finding.is_safety or procedure.urgency is Urgency.SAFETY:
        return Urgency.SAFETY
    if is_over(finding, now):
        return Urgency.NORMAL
    return Urgency.HIGH if finding.trend is Trend.WORSE else procedure.urgency


def priority_of(urgency: Urgency, consequences: Iterable[Consequence], findings: Sequence[Finding] = ()) -> int:
    """From 0 to 100. The loss counts as energy, so that a plant with no tariff gets the same order."""
    kwh = max(joint_loss(findings, "yearly_energy_lost") or 0, 0) / 1000
    return (
        _URGENCY_POINTS[urgency]
        + max((_CONSEQUENCE_POINTS[each] for each in consequences), default=1)
        + max((_CLASS_POINTS.get(each.iec_class, 0) for each in findings), default=0)
        + min(round(_POINTS_A_DECADE * math.log10(1 + kwh)), _MOST_LOSS_POINTS)
        + _CONFIRMED_POINTS * any(each.confirmed_by for each in findings)
        + _WORSE_POINTS * any(each.trend is Trend.WORSE for each in findings)
    )


def joint_loss(findings: Sequence[Finding], field: str) -> float | None:
    """Thermal findings add up. An electrical one measures the same loss again, so the largest view of it counts."""
    known = [(each, loss) for each in findings if (loss := getattr(each, field)) is not None]
    if not known:
        return None
    return round(float(max(sum(loss for each, loss in known if each.is_thermal), *(loss for _, loss in known))), 2)
