"""Planning the year: its calendar, its cost, a survey's time and the hours that suit one."""

from firmware.planning.costs import RoutineCost, yearly_costs
from firmware.planning.hours import Season, usable_hours
from firmware.planning.schedule import Entry, to_icalendar, year_ahead
from firmware.planning.survey import Survey

__all__ = ["Entry", "RoutineCost", "Season", "Survey", "to_icalendar", "usable_hours", "year_ahead", "yearly_costs"]
