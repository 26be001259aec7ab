"""The list of findings, one finding, and a person's verdict on it."""

from flask import Blueprint, redirect, request, url_for
from werkzeug import Response

from firmware.maintenance import Ruling, judge
from firmware.records import FINDINGS, TASKS, Judgement
from firmware.report.photos import photos_of
from firmware.web.desk import desk, of_chosen_site, one_page, typed

routes = Blueprint("findings", __name__)

_LONGEST_SIDE = 900  # Pixels of a picture.


@routes.get("/findings")
def show_all() -> str:
    here, past = desk(), "past" in request.args
    rows = [each for each in of_chosen_site(here.index.findings()) if (each.grade == "cleared") is past]
    page = one_page(sorted(rows, key=lambda each: each.gravity))
    return here.render(
        "finding_list.html", page=page, past=past, findings=here.read(FINDINGS, (each.key for each in page.rows))
    )


@routes.get("/finding")
def show() -> str:
    here = desk()
    device, finding = here.named(FINDINGS)
    return here.render(
        "finding.html",
        device=device,
        f=finding,
        photos=photos_of(here.archive, device, finding.id, _LONGEST_SIDE),
        tasks=[task for task in here.archive.mentioning(TASKS, device, finding.id) if finding.id in task.finding_ids],
        currency=here.config.tariff.currency if finding.site == here.config.site.name else "",
        is_waiting=(device, finding.id) in here.archive.unconfirmed(FINDINGS),
    )


@routes.post("/finding")
def give_verdict() -> Response:
    here = desk()
    device, finding = here.named(FINDINGS)
    ruling = Ruling(here.now(), request.form.get("verdict", type=Judgement), typed("note"))
    judge(here.archive, [finding.id], ruling, here.config, device)
    here.keep_twins_alike()
    return redirect(url_for(".show", device=device, id=finding.id), 303)
