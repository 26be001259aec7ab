"""`pvscout map`."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from firmware.cli.options import AnyStore, AsJson, ConfigFile, OnlySite, open_archive
from firmware.cli.output import INCOMPLETE, print_json, print_table, say, warn

if TYPE_CHECKING:
    from firmware.records import MappedTable
    from firmware.thermal.map import TableProgress


def plant_map(
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", dir_okay=False, help="Write the modules as GeoJSON, for [layout] file."),
    ] = None,
    site: OnlySite = None,
    config: ConfigFile = None,
    store: AnyStore = None,
    as_json: AsJson = False,
) -> None:
    """List the tables that surveys have mapped, and the modules to fly again.

    Example: pvscout map --store data/ --out plant.geojson
    """
    from firmware.config import load_config
    from firmware.thermal.map import map_progress, mapped_tables

    with open_archive(load_config(config), store) as archive:
        stored = [each for each in mapped_tables(archive) if site in (None, each.record.site)]
    tables = [each.record for each in stored]
    lines = [
        _line(progress) | {"device": each.device} for each, progress in zip(stored, map_progress(tables), strict=True)
    ]
    if as_json:
        for line in lines:
            print_json(line)
    else:
        _print(lines)
    if out:
        _export(tables, out)


def _line(progress: TableProgress) -> dict[str, Any]:
    from firmware.records import place_name

    table = progress.table
    return {
        "table": place_name(table.name),
        **table.model_dump(include={"columns", "tiers", "complete", "open_sides", "row", "site", "survey", "id"}),
        "modules": table.module_count,
        "inspected": progress.inspected,
        "fly_again": [place_name((*table.name, *words)) for words, _ in progress.missed],
    }


def _print(lines: list[dict[str, Any]]) -> None:
    rows = (
        (t["site"], t["table"], t["columns"], t["tiers"], "yes" if t["complete"] else "no", t["inspected"], t["survey"])
        for t in lines
    )
    print_table("Tables", ("Site", "Table", "Columns", "Tiers", "Complete", "Inspected", "Survey"), rows)
    if lines:
        say(f"Inspected {sum(t['inspected'] for t in lines)} of {sum(t['modules'] for t in lines)} mapped modules.")
    for line in lines:
        for stretch in line["fly_again"]:
            say(f"Fly again: {stretch}")
        if line["open_sides"]:
            say(f"Fly further: {line['table']} may go on to the {' and the '.join(line['open_sides'])}")


def _export(tables: list[MappedTable], path: Path) -> None:
    """A feature a line, so that the file is easy to edit by hand."""
    from firmware.thermal.map import as_layout

    unplaced = sum(not table.outline for table in tables)
    if unplaced == len(tables):
        warn(f"{path}: not written, since no table has a position. That takes frames with GPS, height, angles and lens")
        raise typer.Exit(INCOMPLETE)
    features = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in as_layout(tables))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f'{{"type": "FeatureCollection", "features": [\n{features}\n]}}\n', encoding="utf-8")
    if unplaced:
        warn(f"{path}: tables that are left out, since they have no position: {unplaced}")
