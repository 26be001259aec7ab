"""A finding against the survey before."""

from firmware.records import Trend
from firmware.records.judgement import is_hotter
from firmware.records.surveys import is_doubted

Grade = tuple[int | None, float | None]  # The class, and ΔT at 1000 W/m².
Grades = dict[str, Grade | None]  # By survey. None where the place was seen clean.

COLD = 0.3  # The share of its warmth under which a spot is gone.
COARSER = 1.5  # A view with fewer pixels than this share of the last sighting's may miss a spot.

_SURVEYS_KEPT = 3


def with_grade(grades: Grades, survey: str, grade: Grade | None) -> Grades:
    """Surveys may come in any order."""
    return dict(sorted((grades | {survey: grade}).items())[-_SURVEYS_KEPT:])


def is_overruled(grades: Grades, survey: str, up_to: str = "") -> bool:
    """Whether this survey may not play down class 3: its date is doubted, or is not after `up_to`."""
    latest = max(grades, default="")
    grade = grades.get(latest)
    if not (grade and grade[0] == 3 and survey > latest):
        return False
    return survey <= up_to or (is_doubted(survey) and not is_doubted(latest))


def until(grades: Grades, survey: str) -> Grades:
    return {day: grade for day, grade in grades.items() if day <= survey}


def trend_of(grades: Grades) -> Trend:
    *_, before, now = None, *grades.values()
    if now is None:
        return Trend.CLEARED
    if before is None:
        return Trend.NEW
    (old_class, old), (new_class, new) = before, now
    return Trend.WORSE if is_hotter(new, old) or (new_class == 3 and old_class != 3) else Trend.UNCHANGED
