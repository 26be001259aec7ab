"""A store with something of everything that a report shows, and a browser to open the report in."""

import shutil
from base64 import b64encode
from contextlib import contextmanager
from datetime import UTC, date, datetime, timedelta

import numpy as np

from firmware.config import Config
from firmware.maintenance import record_findings
from firmware.records import (
    COVERAGE,
    ENGLISH,
    PERFORMANCE,
    SOILING,
    THUMBNAILS,
    ClockQuality,
    Coverage,
    DayYield,
    Finding,
    Moment,
    Performance,
    Soiling,
    ThinChart,
    Thumbnail,
    fact,
)
from firmware.thermal import Evidence, PictureKind
from firmware.thermal.pictures import close_up, to_jpeg
from tests.support import require

NOON = datetime(2026, 6, 1, 12, tzinfo=UTC)
NOW = Moment(time=NOON, quality=ClockQuality.GPS, boot="b", uptime=1)
WEST, SOUTH = -3.9, 38.9
CONFIG = Config.model_validate(
    {
        "site": {"name": "La Solana", "timezone": "UTC"},
        "tariff": {"price": 0.1, "currency": "EUR"},
        "layout": {"rows": 12, "columns": 100, "row_pitch": 4.5, "latitude": SOUTH, "longitude": WEST},
    }
)


def on_ground(east, north):
    return WEST + east / 86_630, SOUTH + north / 111_320


def hot_spot(number, **fields):
    """Every twentieth is a safety fault."""
    row, column = number * 5 % 12, number * 37 % 100
    longitude, latitude = on_ground(column + 0.5, row * 4.5 + 0.8)
    delta_t = 45 + number % 7 if number % 20 == 0 else 11 + number % 19
    kind = ("cell", "substring", "junction_box")[number % 3]
    facts = fact(kind), fact("warm", delta_t=delta_t)
    usual = {
        "id": f"f-{number}",
        "kind": kind,
        "summary": ENGLISH.say(facts),
        "facts": facts,
        "site": "La Solana",
        "start": NOON,
        "longitude": longitude,
        "latitude": latitude,
        "uncertainty": 0.8,
        "row": str(row + 1),
        "string": str(number // 3 + 1),
        "module": f"R{row + 1}-C{column + 1}",
        "file": f"flight/DJI_{number:04}.jpg",
        "box": (70, 60, 8, 8),
        "delta_t": delta_t,
        "delta_t_1000": delta_t * 1.2,
        "iec_class": 3 if delta_t > 40 else 2,
        "irradiance": 830,
        "view_angle": 72,
    }
    return Finding(**usual | fields)


def picture():
    pixels = np.random.default_rng(0).normal(35, 0.5, (512, 640)).astype(np.float32)
    pixels[60:68, 70:78] += 20
    return to_jpeg(close_up(pixels, (70, 60, 8, 8)))


def fill(store, findings, site="La Solana", unit="Inverter 1"):
    jpeg, evidence = picture(), Evidence(store.directory, 2**30, set)
    thumbnail = b64encode(jpeg).decode()
    days = [date(2026, 4, 3) + timedelta(day) for day in range(60)]
    yields = [DayYield(date=day, energy=4e5 + 9e4 * np.sin(day.day), pr=0.84 - day.day / 900, ratio=1) for day in days]
    points = [(int(NOON.timestamp()) - 9000 * step, -0.09 if step < 40 else np.sin(step) / 90) for step in range(300)]
    dirt = tuple(1000 - 2 * (day % 35) for day in range(60))
    with store.transaction() as transaction:
        record_findings(transaction, findings, NOW, CONFIG)
        for finding in findings:
            if finding.box:
                transaction.put(THUMBNAILS, Thumbnail(id=finding.id, jpeg=thumbnail))
        covered, refused = _strip(-3, 75), _strip(75, 103)
        transaction.put(COVERAGE, Coverage(id="c", survey="s", site=site, covered=[covered], refused=[refused]))
        charts = {"RP": ThinChart(limit=0.04, step=60, points=points)}
        transaction.put(PERFORMANCE, Performance(id="p", site=site, unit=unit, days=yields, charts=charts))
        figures = {"soiling_ratio": 0.97, "rate_per_day": 0.002, "loss_now": 0.048, "profile": dirt, "measured": dirt}
        dates = {"start": days[0], "end": days[-1], "cleanings": [days[35]], "next_cleaning": date(2026, 6, 9)}
        soiling = Soiling(id="s", site=site, source="power", summary="A summary in English.", **figures, **dates)
        transaction.put(SOILING, soiling)
    for view in PictureKind:
        evidence.keep("f-0", view, jpeg)


def _strip(west, east):
    return [on_ground(west, -3), on_ground(east, -3), on_ground(east, 55), on_ground(west, 55)]


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    require(path := shutil.which("chromium"), "Chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
