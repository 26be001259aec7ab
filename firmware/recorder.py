"""From a frame's result to stored findings, their tasks and their pictures."""

from base64 import b64encode
from collections.abc import Mapping

from firmware.clock import Clock
from firmware.config import Config
from firmware.evidence import Evidence, View
from firmware.maintenance import FINDINGS, THUMBNAILS, Finding, Thumbnail, record_findings, thermal_findings
from firmware.report import Picture, annotate, close_up, to_jpeg
from firmware.thermal import FrameResult
from sync import Store


class Recorder:
    def __init__(self, store: Store, config: Config, clock: Clock) -> None:
        self._store, self._site, self._clock = store, config.site.name, clock
        self._config = config
        quota = int(config.store.evidence_mb * 2**20)
        self.evidence = Evidence(store.directory, quota, lambda: store.undelivered(FINDINGS))

    def record(self, result: FrameResult | None, state: Mapping[str, str] | None = None) -> list[Finding]:
        """`state` is stored in the same transaction, so that a restart neither skips the frame nor repeats it."""
        findings = thermal_findings(result, self._site) if result else []
        if findings or state:
            with self._store.transaction() as transaction:
                record_findings(transaction, findings, self._clock.now(), self._config)
                for finding in findings:
                    if result and finding.box:
                        jpeg = b64encode(to_jpeg(close_up(result.frame.pixels, finding.box))).decode()
                        transaction.put(THUMBNAILS, Thumbnail(id=finding.id, jpeg=jpeg))
                for key, value in (state or {}).items():
                    transaction.set_state(key, value)
        if result and findings:
            self.illustrate(findings, View.THERMAL, annotate(result))
        return findings

    def illustrate(self, findings: list[Finding], view: View, picture: Picture) -> None:
        jpeg = to_jpeg(picture)
        for finding in findings:
            self.evidence.keep(finding.id, view, jpeg)
