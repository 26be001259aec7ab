"""What a year of routines costs, with and without automatic image analysis."""

from dataclasses import dataclass

from firmware.config.catalogue import Catalogue, Effort


@dataclass(frozen=True)
class RoutineCost:
    """All are for a year. `manual` is without automatic analysis."""

    routine: str
    title: str
    times: float
    hours: float
    cost: float
    manual_times: float
    manual_hours: float
    manual_cost: float


def yearly_costs(catalogue: Catalogue) -> list[RoutineCost]:
    costs = []
    for key, routine in catalogue.enabled_routines.items():
        manual = routine.model_copy(update=routine.manual.model_dump(exclude_unset=True))
        costs.append(RoutineCost(key, routine.title.en, *_year(routine, catalogue), *_year(manual, catalogue)))
    return costs


def _year(effort: Effort, catalogue: Catalogue) -> tuple[float, float, float]:
    times, rate = 12 / effort.months, catalogue.rate if effort.rate is None else effort.rate
    once = effort.hours * rate + effort.consumables + effort.tools + effort.materials
    return round(times, 2), round(times * effort.hours, 1), round(times * once, 2)
