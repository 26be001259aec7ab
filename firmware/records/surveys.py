"""The names of surveys, and of the sightings of a danger. Both sort by time.

A survey is named by its day, as `2026-06-01`. One that cannot be placed by its day follows the latest that is known,
as `2026-06-01+0001`. A `?` at the end says that only the order of arrival speaks for that.
"""

from firmware.records.ids import stable_id


def survey_after(latest: str, *, doubted: bool) -> str:
    day, _, count = latest.removesuffix("?").partition("+")
    return f"{day}+{int(count or 0) + 1:04}{'?' * doubted}"


def is_doubted(survey: str | None) -> bool:
    return (survey or "").endswith("?")


def day_of(survey: str) -> str:
    """Its own, or that of the survey before. Empty if there is none."""
    return survey.partition("+")[0]


def danger_name(survey: str | None, *evidence: object) -> str:
    """The same evidence gets the same name on any device."""
    return f"{survey or ''}/{stable_id('', *evidence)[1:9]}"


def survey_of(danger: str) -> str:
    return danger.partition("/")[0]
