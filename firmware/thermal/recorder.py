"""From a frame's result to stored findings, their tasks and their pictures."""

from base64 import b64encode
from collections.abc import Mapping

from firmware.config import Config
from firmware.maintenance import record_findings
from firmware.records import FINDINGS, THUMBNAILS, Clock, Finding, Thumbnail, Trend
from firmware.thermal.evidence import Evidence, PictureKind
from firmware.thermal.map import Surveyor
from firmware.thermal.pictures import Picture, annotate, close_up, to_jpeg
from firmware.thermal.pipeline import FrameResult
from sync import Store


class Recorder:
    """Raises InputError if the configured layout cannot be read."""

    def __init__(self, store: Store, config: Config, clock: Clock) -> None:
        self._store, self._config, self._clock = store, config, clock
        self._surveyor = Surveyor(config)
        quota = int(config.store.evidence_mb * 2**20)
        self.evidence = Evidence(store.directory, quota, lambda: store.undelivered(FINDINGS))

    def record(self, result: FrameResult | None, state: Mapping[str, str] | None = None) -> list[Finding]:
        """Returns the findings that this frame is the first or the best of.

        `state` is stored in the same transaction, so that a restart neither skips the frame nor repeats it.
        """
        with self._store.transaction() as transaction:
            changes = self._surveyor.add(transaction, result) if result else []
            if changes:
                record_findings(transaction, [change.finding for change in changes], self._clock.now(), self._config)
            pictured = [c.finding for c in changes if c.pictured]
            for finding in pictured:
                if result and finding.box:
                    jpeg = b64encode(to_jpeg(close_up(result.frame.pixels, finding.box))).decode()
                    transaction.put(THUMBNAILS, Thumbnail(id=finding.id, jpeg=jpeg))
            for key, value in (state or {}).items():
                transaction.set_state(key, value)
        if result and pictured:
            self.illustrate(pictured, PictureKind.THERMAL, annotate(result, wordless=True))
        return [finding for finding in pictured if finding.trend is not Trend.WITHDRAWN]

    def illustrate(self, findings: list[Finding], view: PictureKind, picture: Picture) -> None:
        jpeg = to_jpeg(picture)
        for finding in findings:
            self.evidence.keep(finding.id, view, jpeg)
