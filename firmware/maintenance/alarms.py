"""Findings from the alarms that inverters and combiners raise themselves."""

from collections.abc import Mapping, Sequence

from firmware.maintenance.records import Finding, Moment, stable_id

# The others, such as a grid that is out of range, pass by themselves or show as an outage.
_WORTH_A_TRIP = ("arc", "ground fault", "blown fuse", "reversed polarity", "over-temperature", "self-test failed")


def alarm_findings(events: Mapping[str, Sequence[str]], site: str | None, now: Moment) -> list[Finding]:
    """`events` are by unit. An alarm is one finding a day, however often it is read."""
    midnight = now.time.replace(hour=0, minute=0, second=0, microsecond=0)
    return [
        Finding(
            id=stable_id("f", site, unit, event, midnight.date().isoformat()),
            kind=event.replace(" ", "_").replace("-", "_"),
            summary=f"The device reports: {event}.",
            site=site,
            unit=unit,
            start=midnight,
            live=True,
        )
        for unit, words in events.items()
        for event in words
        if event in _WORTH_A_TRIP
    ]
