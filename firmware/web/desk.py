"""What every request works with: the store, its index, the words, and the site that the visitor has chosen."""

import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Any, Generic, Protocol, TypeVar

from flask import abort, current_app, request, url_for
from jinja2 import Environment

from firmware.config import Config
from firmware.maintenance.twins import Key, review
from firmware.report.contents import grade_of
from firmware.report.templating import load_templates
from firmware.report.wording import Wording
from firmware.web.ground import layout_outlines
from firmware.web.index import Index
from firmware.web.live import Live
from sync import Archive, Kind, Record

LANGUAGES = ("en", "es")

_PAGE = 30  # Rows of a list.


class _OfSite(Protocol):
    @property
    def site(self) -> str | None: ...


_Row = TypeVar("_Row", bound=_OfSite)
_Record = TypeVar("_Record", bound=Record)


@dataclass(frozen=True)
class ListPage(Generic[_Row]):
    rows: Sequence[_Row]
    start: int
    count: int
    has_several_sites: bool
    size: int = _PAGE


class Desk:
    def __init__(self, archive: Archive, config: Config, live: Callable[[], Live] | None) -> None:
        self.archive, self.config, self.live, self.index = archive, config, live, Index(archive)
        self._wording, self._templates = cache(lambda language: Wording(language, config)), cache(self._load)
        self._outlines, self._outlining = cache(lambda: layout_outlines(config)), threading.Lock()

    @property
    def words(self) -> Wording:
        chosen = request.args.get("lang") or request.cookies.get("lang")
        asked = request.accept_languages.best_match(LANGUAGES, LANGUAGES[0])
        return self._wording(chosen if chosen in LANGUAGES else asked)

    @property
    def templates(self) -> Environment:
        return self._templates(self.words)

    def now(self) -> datetime:
        return datetime.now(self.config.site.zone)

    def outlines(self) -> str:
        with self._outlining:
            return self._outlines()

    def render(self, template: str, **values: Any) -> str:
        shared = {"request": request, "site": chosen_site(), "today": self.now().date()}
        return self.templates.get_template(template).render(shared | values)

    def named(self, kind: Kind[_Record]) -> tuple[str, _Record]:
        """The device and the record that the address names."""
        device, id = request.args.get("device", ""), request.args.get("id", "")
        record = None if "\0" in device + id else self.archive.record(kind, device, id)
        return (device, record) if record else abort(404)

    def read(self, kind: Kind[_Record], keys: Iterable[Key]) -> list[tuple[str, _Record]]:
        return [(device, record) for device, id in keys if (record := self.archive.record(kind, device, id))]

    def keep_twins_alike(self) -> None:
        if self.index.has_several_devices:
            review(self.archive, self.now())

    def _load(self, words: Wording) -> Environment:
        templates = load_templates(words, __package__)
        templates.globals.update(url=url_for, grade_of=grade_of, map_app=_map_app)
        return templates


def desk() -> Desk:
    found: Desk = current_app.extensions["pvscout"]
    return found


def chosen_site() -> str | None:
    """None for all of them, and empty for the site that has no name."""
    return request.args.get("site")


def of_chosen_site(rows: Iterable[_Row]) -> list[_Row]:
    site = chosen_site()
    return [row for row in rows if site is None or (row.site or "") == site]


def one_page(rows: Sequence[_Row]) -> ListPage[_Row]:
    start = min(max(request.args.get("from", 0, int), 0), max(len(rows) - 1, 0))
    return ListPage(rows[start : start + _PAGE], start, len(rows), len({row.site for row in rows}) > 1)


def typed(field: str) -> str | None:
    """None if the visitor left it as the form showed it, since someone else may have changed it meanwhile."""
    text, shown = (request.form.get(name, "").replace("\r\n", "\n") for name in (field, f"shown_{field}"))
    return None if text == shown or field not in request.form else text


def _map_app(position: tuple[float, float]) -> str:
    """Apple's phones do not know the standard's kind of link."""
    place = f"{position[1]:.7f},{position[0]:.7f}"
    is_apple = any(name in request.user_agent.string for name in ("iPhone", "iPad", "Macintosh"))
    return f"maps://?ll={place}&q={place}" if is_apple else f"geo:{place}?q={place}"
