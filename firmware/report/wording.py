"""The report's words, numbers and dates in one language. Everything here is plain text, which the page escapes."""

import tomllib
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from importlib.resources import files

from firmware.config import Config
from firmware.maintenance import TaskText, task_text
from firmware.records import ENGLISH, Finding, Task, place_name
from firmware.report.contents import Job
from firmware.thermal.map import Gap, TableProgress
from telemetry import PLANT
from telemetry.facts import Fact, Phrasebook

_NAMED_CANDIDATES = 4


class Wording:
    def __init__(self, language: str, config: Config) -> None:
        self.language, self.zone, self._config = language, config.site.zone, config
        self._tables = tomllib.loads(files(__package__).joinpath("languages", f"{language}.toml").read_text("utf-8"))
        self._separators = str.maketrans(",.-", self("separators") + "−")
        self._phrasebook = Phrasebook(self._tables.get("fact", ENGLISH.clauses), decimal_mark=self("separators")[1])

    def __call__(self, key: str, **values: object) -> str:
        """A text may be a pair: for a `count` of one, and for any other."""
        text = self._tables["text"][key]
        if isinstance(text, list):
            text = text[values["count"] != 1]
        return str(text).format_map({k: self.number(v) if isinstance(v, int) else v for k, v in values.items()})

    def name(self, table: str, code: str) -> str:
        """A newer device may send a code that has no name here yet."""
        return str(self._tables[table].get(code) or code.replace("_", " "))

    def number(self, value: float, decimals: int = 0) -> str:
        return f"{value:,.{decimals}f}".translate(self._separators)

    def amount(self, value: float, measure: str) -> str:
        return f"{self.number(value, 1 if 0 < abs(value) < 100 else 0)}\N{NO-BREAK SPACE}{measure}".strip()

    def money(self, value: float, currency: str | None) -> str:
        return f"{self.number(value, 2 if abs(value) < 100 else 0)}\N{NO-BREAK SPACE}{currency or self('money')}"

    def percent(self, share: float, decimals: int = 1) -> str:
        return f"{self.number(100 * share, decimals)}\N{NO-BREAK SPACE}%"

    def day(self, day: date) -> str:
        return f"{day.day} {self.month(day.month)} {day.year}"

    def month(self, number: int) -> str:
        return self("months").split()[number - 1]

    def time(self, time: datetime) -> str:
        """By the clock of the site where it was recorded."""
        return f"{self.day(time)}, {time:%H:%M}"

    def period(self, finding: Finding) -> str:
        return self.between(finding.start, finding.end)

    def between(self, start: datetime | None, end: datetime | None) -> str:
        if start and end and start.date() == end.date() and f"{start:%H:%M}" < f"{end:%H:%M}":
            return f"{self.time(start)}\N{EN DASH}{end:%H:%M}"
        return " \N{EN DASH} ".join(dict.fromkeys(self.time(time) for time in (start, end) if time))

    def title(self, finding: Finding) -> str:
        return self.name("kind", finding.kind)

    def measure(self, finding: Finding) -> str:
        """The one figure that says how bad it is."""
        if finding.delta_t is not None:
            return f"ΔT {self.amount(finding.delta_t, 'K')}"
        return self("lost", energy=self.amount(finding.energy_lost / 1000, "kWh")) if finding.energy_lost else ""

    def summary(self, finding: Finding) -> str:
        if self.language == "en":
            return finding.summary
        headline = ", ".join(filter(None, (self.title(finding), self.measure(finding))))
        return self._translated(finding.summary, finding.facts) or f"{headline}. {finding.summary}"

    def evidence(self, finding: Finding) -> str:
        meaning = self._tables.get("meaning", {}).get(finding.kind)
        return self._translated(finding.summary, finding.facts) or " ".join(filter(None, (meaning, finding.summary)))

    def assumptions(self, finding: Finding) -> str | None:
        return self._translated(finding.loss_assumptions, finding.loss_facts) or finding.loss_assumptions

    def _translated(self, english: str | None, facts: Sequence[Fact]) -> str | None:
        """None unless the facts say what the stored sentence does: another release may have written either."""
        try:
            return self._phrasebook.say(facts) if facts and ENGLISH.say(facts) == english else None
        except KeyError:
            return None

    def loss(self, finding: Finding, currency: str) -> str:
        parts = (
            ("in_full_sun", finding.power_lost, "W"),
            ("a_year", (finding.yearly_energy_lost or 0) / 1000, "kWh"),
        )
        said = [self(key, value=self.amount(value, measure)) for key, value, measure in parts if value]
        if finding.yearly_money_lost:
            said.append(self("a_year", value=self.money(finding.yearly_money_lost, currency)))
        return "; ".join(said)

    def conditions(self, finding: Finding) -> str:
        parts = []
        if finding.irradiance is not None:
            parts.append(self.amount(finding.irradiance, "W/m²"))
        if finding.view_angle is not None:
            parts.append(self("viewed_at", angle=round(finding.view_angle)))
        if finding.unverified:
            parts.append(self("unverified", names=", ".join(self.name("condition", c) for c in finding.unverified)))
        return "; ".join(parts)

    def unit(self, name: str) -> str:
        return self("whole_plant") if name == PLANT else name

    def place(self, finding: Finding) -> str:
        """As exact as is known: the module, else the unit, else the position, else the picture's file."""
        parts = [self(part, name=name) for part in ("block", "row", "string") if (name := getattr(finding, part))]
        if on_map := self.on_map(finding.place_facts):
            parts = [on_map] if finding.module else [on_map, self.position(finding) or self.source(finding)]
        elif len(finding.candidates) > 1 or (finding.candidates and not finding.module):
            more = "…" * (len(finding.candidates) > _NAMED_CANDIDATES)
            parts.append(self("candidates", names=", ".join(finding.candidates[:_NAMED_CANDIDATES]) + more))
        elif finding.module:
            parts.append(self("module", name=finding.module))
        if finding.subject:
            parts.insert(0, self("whole_plant") if finding.subject == PLANT else self("named_unit", name=finding.unit))
        return " · ".join(filter(None, parts)) or self.position(finding) or self.source(finding)

    def on_map(self, facts: Sequence[Fact]) -> str:
        """Empty if a newer device used words that are not known here."""
        try:
            return place_name(facts, self._phrasebook)
        except KeyError:
            return ""

    def layout_gaps(self, gaps: Iterable[Gap]) -> list[tuple[str, str]]:
        return [
            (
                self(f"gap_{gap.seen}"),
                gap.first + f" \N{EN DASH} {gap.last} ({self.number(gap.count)})" * (gap.count > 1),
            )
            for gap in gaps
        ]

    def map_gaps(self, tables: Iterable[TableProgress]) -> list[tuple[str, str]]:
        gaps = []
        for each in tables:
            name, sides = each.table.name, ", ".join(self.name("side", side) for side in each.table.open_sides)
            gaps += [(self("gap_missed"), f"{self.on_map(name + words)} ({count})") for words, count in each.missed]
            gaps += [(self("gap_open"), f"{self.on_map(name)} ({sides})")] * bool(sides)
        return gaps

    def position(self, finding: Finding) -> str:
        """With decimal points in any language, as a map application takes it."""
        if not (point := finding.position):
            return ""
        spread = f" ±\N{NO-BREAK SPACE}{self.amount(finding.uncertainty, 'm')}" if finding.uncertainty else ""
        return f"{point[1]:.6f}, {point[0]:.6f}{spread}"

    def source(self, finding: Finding) -> str:
        name = (finding.file or "").replace("\\", "/").rpartition("/")[2]
        return f"{name}, {self('frame', number=finding.frame)}" if name and finding.frame else name

    def job_place(self, job: Job) -> str:
        return self.task_place(job.task, [entry.finding for entry in job.stops or job.entries])

    def task_place(self, task: Task, findings: Sequence[Finding]) -> str:
        """A camera's places go before an inverter's, which they narrow down."""
        places = list(dict.fromkeys(filter(None, map(self.place, [f for f in findings if f.is_thermal] or findings))))
        if not places:
            return self.unit(task.place or PLANT)
        return places[0] + (f" {self('more_places', count=len(places) - 1)}" if places[1:] else "")

    def due(self, task: Task, today: date) -> str:
        if task.is_closed:
            return self.name("status", task.status) + (f" {self.day(task.done_on)}" if task.done_on else "")
        return self("overdue" if task.due < today else "due", day=self.day(task.due))

    def verdict(self, finding: Finding) -> str:
        """Empty if nobody has judged it or left a note."""
        was_overtaken = finding.verdict_extent and not finding.is_dismissed and finding.verdict != "confirmed"
        word = "worse_than_dismissed" if was_overtaken else finding.verdict
        return ": ".join(filter(None, (word and self.name("verdict", word), finding.verdict_note)))

    def works(self, jobs: Iterable[Job]) -> list[TaskText]:
        return list(dict.fromkeys(self.work(job.task) for job in jobs))

    def work(self, task: Task) -> TaskText:
        text = task_text(task, self.language, self._config)
        return text._replace(title=text.title or self("task"))
