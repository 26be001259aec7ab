"""Telling the people in the field: lights, a buzzer, and a line on the pilot's screen."""

import logging
from collections.abc import Mapping, Sequence

from acquisition import Verdict
from firmware.records import Finding
from firmware.service.devices import Devices

_log = logging.getLogger(__name__)

_QUIET = 5.0  # Seconds between lines about one thing, so that a gate at its limit does not chatter.


class Signals:
    def __init__(self, devices: Devices) -> None:
        self._panel, self._pilot = devices.panel, devices.autopilot
        self._closed_for: str | None = None
        self._problems: Mapping[str, str] = {}
        self._last_told: dict[str, float] = {}

    def gate(self, verdict: Verdict, now: float) -> None:
        code = verdict.refusals[0].code if verdict.refusals else None
        text = verdict.refusals[0].explanation if verdict.refusals else "gate open"
        if code != self._closed_for and self._tell("gate", text, now, urgent=False):
            self._closed_for = code
            _log.warning("gate closed: %s" if code else "%s", text)

    def found(self, findings: Sequence[Finding], now: float) -> None:
        safety = any(finding.is_safety for finding in findings)
        if findings and self._panel:
            self._panel.signal_fault(safety)
        if safety:
            self._tell("safety", "SAFETY fault seen, fire risk", now, urgent=True)

    def health(self, problems: Mapping[str, str], waiting: bool, now: float) -> None:
        """`problems` holds what is wrong, by device."""
        for name, problem in problems.items():
            if self._problems.get(name) != problem:
                _log.warning("%s: %s", name, problem)
                self._tell(name, f"{name} is not working", now, urgent=False)
        for name in self._problems.keys() - problems.keys():
            _log.warning("%s: working again", name)
        self._problems = problems
        if self._panel:
            ready = not problems.keys() & {"camera", "store"}
            self._panel.show(ready=ready, gate_closed=self._closed_for is not None, waiting=waiting)

    def _tell(self, topic: str, text: str, now: float, *, urgent: bool) -> bool:
        if now - self._last_told.get(topic, -_QUIET) < _QUIET:
            return False
        self._last_told[topic] = now
        if self._pilot:
            self._pilot.tell_pilot(f"pvscout: {text}", urgent)
        return True
