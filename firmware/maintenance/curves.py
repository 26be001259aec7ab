"""Findings from I-V curves."""

import os

from firmware.maintenance.records import Finding, Moment, stable_id
from telemetry import Curve


def curve_finding(
    curve: Curve, file: str, site: str | None, unit: str | None, string: str | None, now: Moment
) -> Finding:
    """For a distorted curve. Its figures identify it, since tracers reuse file names."""
    return Finding(
        id=stable_id("f", site, "curve", *(round(float(each), 6) for each in (curve.isc, curve.voc, curve.pmp))),
        kind="distorted_curve",
        summary=f"The I-V curve is distorted: {curve.pmp:.0f} W at a fill factor of {curve.fill_factor:.2f}.",
        site=site,
        start=now.time,
        live=True,
        unit=unit,
        string=string,
        file=os.fsencode(file).decode(errors="replace"),
    )
