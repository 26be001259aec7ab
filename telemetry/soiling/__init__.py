"""What dirt costs, and when to wash."""

from telemetry.soiling.calendar import YearPlan, daily_from_monthly, monthly_means, plan_year, rain_chances
from telemetry.soiling.daily import Daily, Source, by_day
from telemetry.soiling.dust import estimate_from_dust
from telemetry.soiling.economics import Interval, best_interval, days_until_due
from telemetry.soiling.estimate import MIN_DAYS, Estimate, estimate_soiling

__all__ = [
    "MIN_DAYS",
    "Daily",
    "Estimate",
    "Interval",
    "Source",
    "YearPlan",
    "best_interval",
    "by_day",
    "daily_from_monthly",
    "days_until_due",
    "estimate_from_dust",
    "estimate_soiling",
    "monthly_means",
    "plan_year",
    "rain_chances",
]
