"""The map's page, and what its script draws."""

import gzip

from flask import Blueprint, Response, abort, request

from firmware.records import TABLES
from firmware.report.contents import is_configured
from firmware.web.desk import chosen_site, desk
from firmware.web.ground import compact, of_latest_pass, table_picture

routes = Blueprint("map", __name__)


@routes.get("/map")
def show() -> str:
    """Sites may lie far apart, so a map shows one."""
    here, chosen = desk(), chosen_site()
    placed = {each.site or "" for each in here.index.findings() if each.position}
    placed |= {
        each.site or ""
        for rows in (here.index.tables, here.index.coverage)
        for each in rows.rows().values()
        if each.json
    }
    if here.config.layout.file or here.config.layout.latitude is not None:
        placed = placed or {here.config.site.name or ""}
    shown = min(placed, default="") if chosen is None else chosen
    has_layout = is_configured(shown or None, placed, here.config)
    return here.render("plant_map.html", placed=sorted(placed), shown=shown, has_layout=has_layout)


@routes.get("/map.json")
def shapes() -> Response:
    index, site = desk().index, chosen_site() or ""
    findings = sorted(index.findings(), key=lambda each: each.gravity, reverse=True)  # The gravest are drawn last.
    tables, covered = (
        [each for each in mirror.rows().values() if (each.site or "") == site and each.json]
        for mirror in (index.tables, index.coverage)
    )
    layers = {
        "findings": (
            compact([*each.key, round(each.position[0], 7), round(each.position[1], 7), each.grade])
            for each in findings
            if each.position and (each.site or "") == site and each.grade != "cleared"
        ),
        "tables": (each.json for each in tables),
        "covered": (each.json for each in of_latest_pass(covered)),
    }
    return _json("{" + ",".join(f'"{name}":[{",".join(parts)}]' for name, parts in layers.items()) + "}")


@routes.get("/layout.json")
def layout() -> Response:
    """Apart from the rest, since the first reading of a large layout takes seconds."""
    return _json(desk().outlines())


@routes.get("/table.jpg")
def table() -> Response:
    here = desk()
    device, record = here.named(TABLES)
    return Response(table_picture(here.archive, device, record.id) or abort(404), mimetype="image/jpeg")


def _json(text: str) -> Response:
    if not request.accept_encodings["gzip"]:
        return Response(text, mimetype="application/json")
    return Response(gzip.compress(text.encode(), 1), mimetype="application/json", headers={"Content-Encoding": "gzip"})
