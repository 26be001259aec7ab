"""Which survey a frame belongs to, whatever its camera's clock says."""

from datetime import datetime, timedelta

from pydantic import BaseModel

from firmware.records import FINDINGS, is_implausible
from firmware.records.surveys import day_of, survey_after
from firmware.thermal.map.view import View
from sync import Transaction

_FAR_AHEAD = timedelta(days=366)  # Nearer than this, it may be the computer's clock that is behind.


class _Calendar(BaseModel):
    latest: str = ""
    source: str = ""  # The camera's day and the computer's that `latest` stands for, if it is not a day itself.
    seconds: float = 0  # The camera's time in that survey's last frame.


def date_view(transaction: Transaction, view: View, site: str | None, now: datetime) -> None:
    """Put the view in its survey. Only a file with a plausible date can belong to an older one than the latest."""
    if not (time := view.time):
        return
    stored = transaction.get_state(key := f"surveys:{site or ''}")
    calendar = (
        _Calendar.model_validate_json(stored) if stored else _Calendar(latest=_latest_day(transaction, site, now))
    )
    is_wrong = is_implausible(time.astimezone(now.tzinfo).date(), now.date())
    latest_day = day_of(calendar.latest)
    is_latest_wrong = bool(latest_day) and is_implausible(datetime.fromisoformat(latest_day).date(), now.date())
    if is_wrong or (view.survey < calendar.latest and (view.frame.live or is_latest_wrong)):
        source, doubted = f"{view.survey} {now.date()}", is_wrong and not view.frame.live
        if source != calendar.source or (doubted and time.timestamp() < calendar.seconds):
            calendar.latest, calendar.source = survey_after(calendar.latest, doubted=doubted), source
        view.survey, calendar.seconds = calendar.latest, time.timestamp() * doubted
        if doubted and not now < time < now + _FAR_AHEAD:
            view.time = None
    elif view.survey > calendar.latest:
        calendar = _Calendar(latest=view.survey)
    if (text := calendar.model_dump_json()) != stored:
        transaction.set_state(key, text)


def _latest_day(transaction: Transaction, site: str | None, now: datetime) -> str:
    """For a store from before the calendar."""
    ends = (each.end for each in transaction.records(FINDINGS) if each.is_thermal and each.site == site)
    return max((end.astimezone(now.tzinfo).date().isoformat() for end in ends if end), default="")
