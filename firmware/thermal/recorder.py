"""From a frame's result to stored findings, their tasks and their pictures."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path

from acquisition import Scale
from firmware.config import Config
from firmware.maintenance import record_findings
from firmware.records import FINDINGS, THUMBNAILS, Clock, Finding, InspectionLog, Moment, Thumbnail
from firmware.records.finding import with_latest_verdict
from firmware.records.pictures import PictureKind, queue_older_pictures, still_to_deliver
from firmware.thermal.darkroom import Darkroom
from firmware.thermal.evidence import Evidence
from firmware.thermal.findings import FindingUpdate
from firmware.thermal.map import Surveyor, View
from firmware.thermal.map.circumstances import joined, log_of, note_inspection
from firmware.thermal.pictures import Picture, annotate, to_jpeg
from firmware.thermal.pipeline import FrameResult
from sync import Store, Transaction
from sync.files import queue_files

_LIVE_FRAMES = 100  # Logged together, or a stream would rewrite and send its log many times a second.
_OLDER_PICTURES = 200  # Queued after each flight, so that a full card from an older release holds nothing up.


class Recorder:
    """Call `finish` after the last frame. Raises InputError if the configured layout cannot be read."""

    def __init__(self, store: Store, config: Config, clock: Clock) -> None:
        self._store, self._config, self._clock = store, config, clock
        quota = int(config.store.evidence_mb * 2**20)
        undelivered = partial(still_to_deliver, store, with_pictures=config.store.send_pictures)
        self.evidence = Evidence(store.directory, quota, undelivered, self._send_picture)
        self._darkroom = Darkroom(store.directory, self.evidence)
        self._surveyor = Surveyor(config, lambda draft: self._darkroom.shows_plants(draft.finding, draft.illustration))
        self._last_frame: Moment | None = None
        self._live_logs: dict[str, InspectionLog] = {}  # Of the live frames since they were last stored.
        self._is_under_way = False
        self.frame_digest = ""  # Of the last frame.

    def record(self, result: FrameResult | None, state: Mapping[str, str] | None = None) -> list[Finding]:
        """Returns what this frame shows that is news. On a table, it is stored once the other views agree.

        `state` is stored in the same transaction, so that a restart neither skips the frame nor repeats it.
        """
        now, view = self._clock.now(), result and View(result, self._config.site.zone)
        if self._last_frame and self._last_frame.quality is not now.quality:
            self.settle()
        if any(log.inspected >= _LIVE_FRAMES for log in self._live_logs.values()):
            self._store_live_logs()
        if view and view.result.followed:
            self._add_to_live_log(log_of(view, self._config.site.name, self._surveyor.stated))
            return []
        if view and view.sightings:
            jpeg, has_scale = to_jpeg(annotate(view.result, wordless=True)), view.frame.scale is Scale.CELSIUS
            self._darkroom.hold(view.digest, PictureKind.THERMAL, jpeg, has_scale=has_scale)
        with self._store.transaction() as transaction:
            pictured = self._keep(transaction, self._surveyor.add(transaction, view, now.time) if view else (), now)
            for key, value in (state or {}).items():
                transaction.set_state(key, value)
        self._develop(pictured)
        if not view:
            return []
        if view.frame.live:
            self._add_to_live_log(log_of(view, self._config.site.name, self._surveyor.stated))
        self._last_frame, self.frame_digest = now, view.digest if view.sightings else ""
        own = [each.finding for each in pictured if each.illustration and each.illustration.frame == view.digest]
        news = {each.id: each for each in (*(draft.finding for draft in self._surveyor.mapper.drafts), *own)}
        return [finding for finding in news.values() if not self._as_judged(finding).is_no_fault]

    def settle(self, *, over: bool = False) -> None:
        """Judge what has been seen so far. If the pass is not `over`, what more views could change still waits."""
        self._judge(partial(self._surveyor.mapper.settle, over=over))

    def finish(self, alive: Callable[[], None] = lambda: None) -> None:
        """The flight is over: judge all that waits, and name the new tables.

        A new layout for a large plant takes minutes, so `alive` is called after each table.
        """
        self._judge(partial(self._surveyor.mapper.finish, alive=alive))
        self._darkroom.clear()
        self._is_under_way = False
        if self._config.store.send_pictures:
            queue_older_pictures(self._store, _OLDER_PICTURES)

    def add_photo(self, frame_digest: str, findings: Iterable[Finding], photo: Picture) -> None:
        """A colour photo that was taken just after the frame that showed these findings."""
        self._darkroom.hold(frame_digest, PictureKind.VISIBLE, jpeg := to_jpeg(photo))
        for finding in findings:
            if self.evidence.has(finding.id, PictureKind.THERMAL):
                self.evidence.keep(finding.id, PictureKind.VISIBLE, jpeg)

    def _as_judged(self, finding: Finding) -> Finding:
        held = self._store.record(FINDINGS, self._store.device_id, finding.id)
        return with_latest_verdict(finding, held) if held else finding

    def _add_to_live_log(self, log: InspectionLog) -> None:
        """Refused frames count only during a flight, since a parked cart sees thousands of them."""
        self._is_under_way |= bool(log.inspected)
        if self._is_under_way:
            self._live_logs[log.id] = joined(held, log) if (held := self._live_logs.get(log.id)) else log

    def _store_live_logs(self) -> None:
        if self._live_logs:
            with self._store.transaction() as transaction:
                for log in self._live_logs.values():
                    note_inspection(transaction, log)
            self._live_logs.clear()

    def _send_picture(self, path: Path) -> None:
        if self._config.store.send_pictures:
            queue_files(self._store, [path])

    def _judge(self, work: Callable[[Transaction], Iterable[FindingUpdate]]) -> None:
        self._store_live_logs()
        # Frames that a wrong clock dated are stored as of that clock, so that their times get corrected.
        now, then = self._clock.now(), self._last_frame
        now = then if then and then.quality is not now.quality else now
        with self._store.transaction() as transaction:
            pictured = self._keep(transaction, work(transaction), now)
        self._last_frame = None
        self._develop(pictured)

    def _keep(self, transaction: Transaction, updates: Iterable[FindingUpdate], now: Moment) -> list[FindingUpdate]:
        """Returns those that have a new picture."""
        pictured = []
        for update in updates:
            record_findings(transaction, [update.finding], now, self._config)
            if update.illustration:
                transaction.put(THUMBNAILS, Thumbnail(id=update.finding.id, jpeg=update.illustration.thumbnail))
                pictured.append(update)
        return pictured

    def _develop(self, pictured: Iterable[FindingUpdate]) -> None:
        for update in pictured:
            if update.illustration:
                self._darkroom.develop(update.finding, update.illustration)
