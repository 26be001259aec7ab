"""How things stand: on a device its camera and sensors, and anywhere the sites and the devices that report."""

from dataclasses import dataclass, field
from datetime import datetime

from flask import Blueprint, Response, abort

from firmware.thermal.pictures import annotate, to_jpeg
from firmware.web.desk import desk
from firmware.web.ground import Sketch, of_latest_pass
from sync import Store

routes = Blueprint("status", __name__)


@dataclass
class _SiteSummary:
    findings: int = 0
    tasks: int = 0
    dangers: int = 0
    tables: list[Sketch] = field(default_factory=list)

    @property
    def modules(self) -> int:
        return sum(table.modules for table in self.tables)

    @property
    def inspected(self) -> int:
        return sum(table.inspected for table in of_latest_pass(self.tables))


@routes.get("/")
def show() -> str:
    here = desk()
    heard = {
        device: seconds and datetime.fromtimestamp(seconds, here.config.site.zone)
        for device, seconds in here.archive.last_heard().items()
    }
    return here.render("status.html", heard=heard, summaries=summaries(), live=here.live and live_part())


@routes.get("/live")
def live_part() -> str:
    """The part of the page that keeps itself up to date."""
    here = desk()
    if not here.live:
        abort(404)
    waiting = here.archive.backlog() if isinstance(here.archive, Store) else 0
    mapped = _SiteSummary(
        tables=[each for each in here.index.tables.rows().values() if each.site == here.config.site.name]
    )
    return here.render("live.html", live=here.live(), waiting=waiting, mapped=mapped)


@routes.get("/frame.jpg")
def frame() -> Response:
    live = desk().live
    if not (result := live and live().result):
        abort(404)
    return Response(to_jpeg(annotate(result, wordless=True)), mimetype="image/jpeg")


def summaries() -> dict[str, _SiteSummary]:
    """By the site's name, which is empty if it has none."""
    index, sites = desk().index, dict[str, _SiteSummary]()

    def of(site: str | None) -> _SiteSummary:
        return sites.get(site or "") or sites.setdefault(site or "", _SiteSummary())

    for finding in index.findings():
        of(finding.site).findings += finding.grade != "cleared"
    for task in index.tasks():
        of(task.site).tasks += not task.is_closed
        of(task.site).dangers += task.is_safety and not task.is_closed
    for table in index.tables.rows().values():
        of(table.site).tables.append(table)
    return dict(sorted(sites.items()))
