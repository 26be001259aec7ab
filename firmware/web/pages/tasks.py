"""The tasks in walking order, one task, and moving it along."""

from collections.abc import Iterable, Iterator
from functools import partial

from flask import Blueprint, redirect, request, stream_with_context, url_for
from werkzeug import Response

from firmware.maintenance import Move, move
from firmware.records import FINDINGS, TASKS, Finding, Task, TaskStatus
from firmware.report.waypoints import as_gpx, as_kml, waypoints
from firmware.web.desk import desk, of_chosen_site, one_page, typed
from firmware.web.index import TaskRow

routes = Blueprint("tasks", __name__)

_TYPES = {"kml": "application/vnd.google-earth.kml+xml", "gpx": "application/gpx+xml"}


@routes.get("/tasks")
def show_all() -> str:
    past = "past" in request.args
    page = one_page(_rows(closed=past))
    return desk().render("task_list.html", page=page, past=past, tasks=list(_with_findings(page.rows)))


@routes.get("/tasks.<any(kml, gpx):suffix>")
def export(suffix: str) -> Response:
    words = desk().words
    stops = waypoints((work[1:] for work in _with_findings(_rows(closed=False))), words)
    content = stream_with_context(as_kml(stops, words("tasks")) if suffix == "kml" else as_gpx(stops))
    headers = {"Content-Disposition": f"attachment; filename=tasks.{suffix}"}
    return Response(content, mimetype=_TYPES[suffix], headers=headers)


@routes.get("/task")
def show() -> str:
    here = desk()
    device, task = here.named(TASKS)
    is_waiting = (device, task.id) in here.archive.unconfirmed(TASKS)
    return here.render("task.html", device=device, task=task, stops=_stops(device, task), is_waiting=is_waiting)


@routes.post("/task")
def change() -> Response:
    here = desk()
    device, task = here.named(TASKS)
    assignee, status = (typed("assignee") or "").strip() or None, request.form.get("status", type=TaskStatus)
    if assignee and not (status or task.is_closed):
        status = TaskStatus.ASSIGNED
    wanted = Move(here.now(), status, assignee, typed("note"))
    here.archive.change(TASKS, [task.id], partial(move, wanted=wanted), device=device)
    here.keep_twins_alike()
    is_finished = status is TaskStatus.DONE
    return redirect(url_for(".show_all") if is_finished else url_for(".show", device=device, id=task.id), 303)


def _rows(*, closed: bool) -> list[TaskRow]:
    return [row for row in of_chosen_site(desk().index.tasks()) if row.is_closed is closed]


def _with_findings(rows: Iterable[TaskRow]) -> Iterator[tuple[str, Task, list[Finding]]]:
    for row in rows:
        yield from ((device, task, _stops(device, task)) for device, task in desk().read(TASKS, [row.key]))


def _stops(device: str, task: Task) -> list[Finding]:
    findings = [finding for _, finding in desk().read(FINDINGS, ((device, id) for id in task.finding_ids))]
    return findings if task.is_closed else [finding for finding in findings if finding.is_standing]
