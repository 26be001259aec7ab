"""Twins are findings of one fault by several devices. An office shows them as one, and keeps their tasks alike."""

from firmware.maintenance.twins.fleet import Fleet, Key
from firmware.maintenance.twins.review import Reviewer, review
from firmware.maintenance.twins.showing import Shown, shown_once

__all__ = ["Fleet", "Key", "Reviewer", "Shown", "review", "shown_once"]
