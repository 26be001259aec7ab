"""What an owner, a lender or an insurer looks for: the plant, the people, the camera, the weather, and a count."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import reduce

from firmware.config import Config
from firmware.records import InspectionLog
from firmware.report.contents import Entry
from firmware.report.wording import Wording
from firmware.thermal.map.circumstances import joined, stated_in
from firmware.thermal.map.coverage import in_one_pass
from sync import Stored

CLASSES = ("3", "2", "1", "none")

Row = tuple[str, str | None]  # A label's key, and its value. None is unknown.


@dataclass(frozen=True)
class Particulars:
    """Of a site's latest survey. `groups` has the rows under each heading's key."""

    site: str | None
    groups: dict[str, list[Row]]


def particulars(
    site: str | None, logs: Iterable[Stored[InspectionLog]], own_config: Config | None, words: Wording
) -> Particulars:
    """The report's own config goes before a device's, since people often fill it in after the flight."""
    of_site = sorted((each for each in logs if each.record.site == site), key=lambda each: _order(each.record))
    latest = [each for each in of_site if in_one_pass(each.record.survey, of_site[-1].record.survey)]
    log = reduce(joined, (each.record for each in latest), InspectionLog(id="all", survey=""))
    later = stated_in(own_config) if own_config else {}
    later.pop("irradiance", None)  # Only the run that judged the frames knows what it was given.
    sheet = _Sheet(log.model_copy(update={"stated": log.stated | later}), words)
    groups = {
        "the_plant": [("plant_name", site), *sheet.plant()],
        "the_inspection": [*sheet.people(), ("device", ", ".join(sorted({each.device for each in latest})) or None)],
        "the_camera": sheet.camera(),
        "the_weather": sheet.weather(),
    }
    return Particulars(site, groups)


def count_by_kind(entries: Sequence[Entry]) -> list[tuple[str, Counter[str]]]:
    """The most common kind first. An electrical fault has no class."""
    counts = defaultdict[str, Counter[str]](Counter)
    for finding in (entry.finding for entry in entries):
        counts[finding.kind][str(finding.iec_class) if str(finding.iec_class) in CLASSES else "none"] += 1
    return sorted(counts.items(), key=lambda each: -each[1].total())


def _order(log: InspectionLog) -> tuple[bool, bool, str]:
    return bool(log.inspected), log.survey[:1].isdigit(), log.survey


class _Sheet:
    def __init__(self, log: InspectionLog, words: Wording) -> None:
        self._log, self._words = log, words

    def plant(self) -> list[Row]:
        stated, words = self._log.stated, self._words
        seen = {name: round(spread.mean, 3) for name, spread in self._log.measured.items()}
        known = next((each for each in (stated, seen) if {"latitude", "longitude"} <= each.keys()), None)
        place = f"{known['latitude']}, {known['longitude']}" if known else None
        cells = self._figure("cells", lambda count: words("cell_count", count=round(count)))
        tilt = self._figure("tilt", lambda angle: words("tilted", angle=round(angle)))
        facing = self._figure("azimuth", lambda angle: words("facing", angle=round(angle) % 360))
        return [
            ("owner", self._text("owner")),
            ("address", _listed(self._text("address"), place)),
            ("peak_power", self._amount("peak_kw", "kWp")),
            ("module_type", _listed(self._text("modules"), self._amount("module_watts", "W"), cells)),
            ("mounting", words("trackers") if "tracker" in stated else _listed(tilt, facing)),
        ]

    def people(self) -> list[Row]:
        log, words = self._log, self._words
        reasons = (f"{words.name('refusal', code)} ({words.number(count)})" for code, count in log.refused.items())
        was_logged = log.inspected or log.refused
        return [
            ("inspector", _listed(self._text("inspector"), self._text("company"))),
            ("qualification", self._text("qualification")),
            ("when", words.between(log.start, log.end) or None),
            ("frames_inspected", words.number(log.inspected) if was_logged else None),
            ("frames_refused", (_listed(*reasons) or "0") if was_logged else None),
        ]

    def camera(self) -> list[Row]:
        log, words = self._log, self._words
        calibrated = self._text("calibrated")
        with suppress(ValueError):
            calibrated = calibrated and words.day(date.fromisoformat(calibrated))
        temperatures = words("with_temperatures", some=log.with_temperatures, count=log.inspected)
        if log.approximate:
            temperatures += f". {words('approximate')}"
        return [
            ("camera", _listed(self._text("camera"), *log.cameras)),
            ("calibrated", calibrated),
            ("temperatures", temperatures if log.inspected else None),
            ("emissivity", self._measured("emissivity", "", 2)),
            ("reflected_temp", self._measured("reflected_temp", "°C", 1)),
            ("field_of_view", self._measured("field_of_view", "°")),
            ("height", self._measured("height", "m")),
            ("view_angle", self._measured("view_angle", "°")),
            ("pixels_per_cell", self._measured("pixels_per_cell", "", 1)),
        ]

    def weather(self) -> list[Row]:
        return [
            ("irradiance", self._measured("irradiance", "W/m²")),
            ("air_temp", self._measured("air_temp", "°C", 1)),
            ("wind_speed", self._measured("wind_speed", "m/s", 1)),
            ("sky", self._text("sky")),
        ]

    def _text(self, name: str) -> str | None:
        return str(self._log.stated.get(name, "")) or None

    def _figure(self, name: str, say: Callable[[float], str]) -> str | None:
        value = self._log.stated.get(name)
        return say(value) if isinstance(value, int | float) else None

    def _amount(self, name: str, measure: str) -> str | None:
        return self._figure(name, lambda value: self._words.amount(value, measure))

    def _measured(self, name: str, measure: str, decimals: int = 0) -> str | None:
        """Or else as a person stated it."""
        words, spread = self._words, self._log.measured.get(name)
        if spread is None:
            return (value := self._amount(name, measure)) and words("as_stated", value=value)
        gap = "\N{NO-BREAK SPACE}" if measure not in ("", "°") else ""
        low, high, mean = (
            words.number(value, decimals) + gap + measure for value in (spread.least, spread.most, spread.mean)
        )
        text = low if low == high else words("spread", low=low, high=high, mean=mean)
        if spread.frames < self._log.inspected:
            text += f" ({words('known_for', some=spread.frames, count=self._log.inspected)})"
        return text


def _listed(*parts: str | None) -> str | None:
    return "; ".join(filter(None, parts)) or None
