"""Findings and tasks for a spreadsheet or a GIS. Columns and codes are the same in every language."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from firmware.records import FACT_FIELDS, Finding, Task
from firmware.report.contents import Entry, Job
from firmware.report.spreadsheets import write_csv
from firmware.report.wording import Wording

_INTERNAL = {"recorded", "live", "table_places", "verdict_extent", *FACT_FIELDS}


def write_findings(entries: Sequence[Entry], folder: Path, words: Wording) -> None:
    rows = [_row(entry.number, entry.device, entry.finding) | _sentences(entry.finding, words) for entry in entries]
    write_csv(folder / "findings.csv", _columns(Finding), rows)
    features = [
        {"type": "Feature", "geometry": _point(e.finding), "properties": row}
        for e, row in zip(entries, rows, strict=True)
    ]
    collection = json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)
    (folder / "findings.geojson").write_text(collection, encoding="utf-8")


def write_tasks(jobs: Sequence[Job], folder: Path, words: Wording) -> None:
    rows = (_row(job.number, job.device, job.task) | words.work(job.task)._asdict() for job in jobs)
    write_csv(folder / "tasks.csv", _columns(Task), rows)


def _sentences(finding: Finding, words: Wording) -> dict[str, str | None]:
    return {"summary": words.summary(finding), "loss_assumptions": words.assumptions(finding)}


def _columns(model: type[Finding | Task]) -> list[str]:
    return [*(name for name in model.model_fields if name not in _INTERNAL), "device", "number"]


def _row(number: int, device: str, record: Finding | Task) -> dict[str, Any]:
    return record.model_dump(mode="json", exclude=_INTERNAL) | {"device": device, "number": number}


def _point(finding: Finding) -> dict[str, Any] | None:
    point = finding.position
    return point and {"type": "Point", "coordinates": point}
