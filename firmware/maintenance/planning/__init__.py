"""Planning the year: its calendar, its cost, a survey's time and the hours that suit one."""

from firmware.maintenance.planning.costs import RoutineCost, yearly_costs
from firmware.maintenance.planning.hours import Season, usable_hours
from firmware.maintenance.planning.schedule import CalendarEntry, to_icalendar, year_ahead
from firmware.maintenance.planning.survey import Survey

__all__ = [
    "CalendarEntry",
    "RoutineCost",
    "Season",
    "Survey",
    "to_icalendar",
    "usable_hours",
    "year_ahead",
    "yearly_costs",
]
