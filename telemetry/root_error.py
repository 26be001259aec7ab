"""The root of pvscout's errors. acquisition, telemetry and sync stand alone, so each has a copy of this file."""

import sys


class PvscoutError(Exception):
    """Catches every error that pvscout defines, whichever package it is imported from."""


# Three classes would be three roots. So the copy that is imported first registers itself, and the others use its class.
_first_copy = sys.modules.setdefault("_pvscout_root_error", sys.modules[__name__])
PvscoutError = _first_copy.PvscoutError  # type: ignore[misc]  # noqa: F811
