"""What a unit should give in this weather, and how likely a machine is to fail."""

from telemetry.forecast.alarms import Outlook, look_out
from telemetry.forecast.baselines import Baselines, Model, Score, train
from telemetry.forecast.hours import Hours, Span, daylight_hours
from telemetry.forecast.survival import Survival, fit_survival
from telemetry.forecast.wear import WearModel, fit_wear
from telemetry.forecast.weibull import NotEnoughDataError

__all__ = [
    "Baselines",
    "Hours",
    "Model",
    "NotEnoughDataError",
    "Outlook",
    "Score",
    "Span",
    "Survival",
    "WearModel",
    "daylight_hours",
    "fit_survival",
    "fit_wear",
    "look_out",
    "train",
]
