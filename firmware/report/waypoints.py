"""The places of the waiting tasks, for a phone's map app, a GPS receiver or Google Earth."""

import html
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from firmware.records import Finding, Task
from firmware.report.wording import Wording

_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'


class Waypoint(NamedTuple):
    name: str
    description: str
    longitude: float
    latitude: float


def waypoints(work: Iterable[tuple[Task, Sequence[Finding]]], words: Wording) -> Iterator[Waypoint]:
    """Numbered in the order given. A finding with no position is left out."""
    standing = ((task, each) for task, findings in work for each in findings if each.is_standing)
    placed = ((task, each, position) for task, each in standing if (position := each.position))
    for number, (task, finding, position) in enumerate(placed, 1):
        about = (words.name("urgency", task.urgency), words.work(task).title, words.place(finding), task.id)
        name = ", ".join(filter(None, (f"{number}. {words.title(finding)}", words.measure(finding))))
        yield Waypoint(name, " · ".join(about), *position)


def as_kml(stops: Iterable[Waypoint], title: str) -> Iterator[bytes]:
    yield f'{_DECLARATION}<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>{_xml(title)}</name>\n'.encode()
    for stop in stops:
        description = _xml(html.escape(stop.description))  # A viewer shows it as HTML.
        yield (
            f"<Placemark><name>{_xml(stop.name)}</name><description>{description}</description>"
            f"<Point><coordinates>{stop.longitude:.7f},{stop.latitude:.7f}</coordinates></Point></Placemark>\n"
        ).encode()
    yield b"</Document></kml>\n"


def as_gpx(stops: Iterable[Waypoint]) -> Iterator[bytes]:
    yield f'{_DECLARATION}<gpx xmlns="http://www.topografix.com/GPX/1/1" version="1.1" creator="pvscout">\n'.encode()
    for stop in stops:
        yield (
            f'<wpt lat="{stop.latitude:.7f}" lon="{stop.longitude:.7f}">'
            f"<name>{_xml(stop.name)}</name><desc>{_xml(stop.description)}</desc></wpt>\n"
        ).encode()
    yield b"</gpx>\n"


def _xml(text: str) -> str:
    return html.escape(_NOT_IN_XML.sub("?", text), quote=False)
