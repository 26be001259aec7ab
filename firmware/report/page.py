"""The report: one page that needs nothing else, and tables beside it."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from operator import attrgetter
from pathlib import Path

from firmware.config import Config
from firmware.config.catalogue import Urgency
from firmware.maintenance.walking import in_work_order
from firmware.records import COVERAGE, INSPECTIONS, MOSAICS, PERFORMANCE, SOILING, Coverage, Finding, Ring, Task
from firmware.report.charts import draw_charts, draw_soiling
from firmware.report.contents import Contents, is_configured, read_contents
from firmware.report.exports import write_findings, write_tasks
from firmware.report.maps import WIDTH, Map, draw_maps
from firmware.report.mosaic import PicturedTable
from firmware.report.particulars import CLASSES, count_by_kind, particulars
from firmware.report.photos import read_photos
from firmware.report.strips import MODULE, draw_strips
from firmware.report.templating import load_templates
from firmware.report.waypoints import as_gpx, as_kml, waypoints
from firmware.report.wording import Wording
from firmware.thermal.map import Layout, latest_pass, load_layout, map_progress, mapped_tables, survey_progress
from sync import Archive

MOST_CARDS = 40
_MOST_GAPS = 30
_FIRST_JOBS, _MOST_FIRST_JOBS = 5, 10  # Safety tasks alone can make it more than the former.


def write_report(archive: Archive, folder: Path, config: Config, language: str = "en") -> Path:
    """Write index.html, and the findings and tasks as tables and for maps, in "en" or "es". Returns the page's path."""
    words, contents = Wording(language, config), read_contents(archive)
    page = _render(archive, contents, config, words)
    folder.mkdir(parents=True, exist_ok=True)
    write_findings(contents.entries, folder, words)
    write_tasks(contents.jobs, folder, words)
    work = [(job.task, [entry.finding for entry in job.stops or job.entries]) for job in contents.pending]
    stops = list(waypoints(in_work_order(work, _urgency_and_start), words))
    (folder / "tasks.kml").write_bytes(b"".join(as_kml(stops, words("tasks"))))
    (folder / "tasks.gpx").write_bytes(b"".join(as_gpx(stops)))
    path = folder / "index.html"
    path.write_text(page, encoding="utf-8")
    return path


def _urgency_and_start(work: tuple[Task, list[Finding]]) -> tuple[bool, Finding | None]:
    return work[0].urgency is Urgency.SAFETY, next(iter(work[1]), None)


def _render(archive: Archive, contents: Contents, config: Config, words: Wording) -> str:
    standing, pending = contents.standing, contents.pending
    coverage, layout, tables = _coverage_by_site(archive, contents), load_layout(config), _pictured_tables(archive)
    own = [site for site in coverage if is_configured(site, coverage, config)]
    maps = [
        each
        for site in coverage
        for each in _maps(site, contents, coverage[site], layout if site in own else None, tables)
    ]
    surveyed = [record for site in own for record in coverage[site]]
    performance = [each.record for each in archive.records(PERFORMANCE)]
    # Of several devices at one site, the one with the latest day stands.
    soiling = {each.site: each for each in sorted((s.record for s in archive.records(SOILING)), key=attrgetter("end"))}
    sites = {*soiling, *(each.site for each in maps), *(each.site for each in performance)}
    sites |= {job.task.site for job in contents.jobs} | {entry.finding.site for entry in contents.entries}
    dangers = sum(job.task.urgency is Urgency.SAFETY for job in pending)
    logs = list(archive.records(INSPECTIONS))
    inspected = [
        *(each.record.site for each in logs),
        *(entry.finding.site for entry in contents.entries if entry.finding.is_thermal),
    ]
    sites |= set(inspected)
    templates = load_templates(words)
    templates.globals.update(
        now=datetime.now(config.site.zone),
        currency=config.tariff.currency if len(sites) < 2 else "",  # Each site has its own tariff.
        several_sites=len(sites) > 1,
        several_devices=len({entry.device for entry in contents.entries}) > 1,
    )
    return templates.get_template("page.html").render(
        sites=sorted(filter(None, sites or {config.site.name})),
        particulars=[
            particulars(site, logs, config if is_configured(site, sites, config) else None, words)
            for site in dict.fromkeys(inspected)
        ],
        counts=(counts := count_by_kind(standing)),
        class_totals=sum((count for _, count in counts), Counter[str]()),
        classes=CLASSES,
        dismissed=contents.dismissed,
        standing=standing,
        cleared=contents.cleared,
        jobs=contents.jobs,
        pending=pending,
        first=pending[: min(max(dangers, _FIRST_JOBS), _MOST_FIRST_JOBS)],
        dangers=dangers,
        cards=standing[:MOST_CARDS],
        photos=read_photos(archive, standing[:MOST_CARDS]),
        losses=contents.losses,
        soiling=[(record, draw_soiling(record, words)) for record in soiling.values()],
        maps=maps,
        progress=survey_progress(layout, surveyed) if layout and surveyed else None,
        mapped=map_progress([each.table for each in tables]),
        strips=draw_strips(tables, standing),
        module=MODULE,
        most_gaps=_MOST_GAPS,
        map_width=WIDTH,
        charts=draw_charts(performance, standing, config.logs.min_pr, words),
    )


def _coverage_by_site(archive: Archive, contents: Contents) -> dict[str | None, list[Coverage]]:
    """Sites that have only findings are there too."""
    records = [each.record for each in archive.records(COVERAGE)]
    sites = dict.fromkeys([*(entry.finding.site for entry in contents.entries), *(each.site for each in records)])
    return {site: latest_pass([each for each in records if each.site == site]) for site in sites}


def _pictured_tables(archive: Archive) -> list[PicturedTable]:
    pictures = {(each.device, each.record.id): each.record for each in archive.records(MOSAICS)}
    return [
        PicturedTable(each.device, each.record, pictures.get((each.device, each.record.id)))
        for each in mapped_tables(archive)
    ]


def _maps(
    site: str | None, contents: Contents, coverage: list[Coverage], layout: Layout | None, tables: list[PicturedTable]
) -> Iterable[Map]:
    layers: dict[str, list[Ring]] = {
        "covered": [ring for each in coverage for ring in each.covered],
        "refused": [ring for each in coverage for ring in each.refused],
    }
    if layout:
        layers["plant"] = [part.ring for part in layout.parts if part.ring]
    entries = (entry for entry in contents.entries if entry.finding.site == site)
    return draw_maps(site, entries, layers, (each for each in tables if each.table.site == site))
