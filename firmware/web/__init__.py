"""The page for a crew's phone and for the office."""

from firmware.web.live import Health, Live
from firmware.web.server import serving

__all__ = ["Health", "Live", "serving"]
