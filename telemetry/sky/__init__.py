"""Where the sun is, which way modules face, and how much light reaches them."""

from telemetry.sky.light import clear_sky, from_plane, on_plane
from telemetry.sky.planes import facing
from telemetry.sky.sun import Sun, sun_at

__all__ = ["Sun", "clear_sky", "facing", "from_plane", "on_plane", "sun_at"]
