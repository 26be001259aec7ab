"""What a person said of a finding, and how bad it was then."""

from enum import StrEnum
from typing import Self

from pydantic import BaseModel

_HOTTER_BY, _HOTTER_BY_KELVIN = 1.25, 2.0
_LOSS_GROWS_BY = 2.0  # The weather alone can move a day's loss by less.


class Judgement(StrEnum):
    CONFIRMED = "confirmed"
    DISMISSED = "dismissed"


class Extent(BaseModel, frozen=True, allow_inf_nan=False):
    """How bad a finding is. None is unknown."""

    kind: str  # "thermal" for every pattern, since one spot may be given several in turn.
    grade: int  # 1 to watch, 2 to mend, and 3 for safety.
    delta_t: float | None = None
    delta_t_1000: float | None = None
    modules: int | None = None
    daily_loss: float | None = None  # Wh

    def is_worse_than(self, before: Self) -> bool:
        is_normalised = None not in (self.delta_t_1000, before.delta_t_1000)
        new, old = (each.delta_t_1000 if is_normalised else each.delta_t for each in (self, before))
        return (
            self.kind != before.kind
            or self.grade > before.grade
            or is_hotter(new, old)
            or (self.modules or 1) > (before.modules or 1)
            or (self.daily_loss or 0) > _LOSS_GROWS_BY * (before.daily_loss or 0)
        )


def is_hotter(new: float | None, old: float | None) -> bool:
    """By more than two surveys of one fault differ."""
    return old is not None and new is not None and new > max(old * _HOTTER_BY, old + _HOTTER_BY_KELVIN)
