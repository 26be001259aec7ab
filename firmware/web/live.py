"""What a running service tells the page."""

from dataclasses import dataclass
from typing import NamedTuple

from acquisition import Verdict
from firmware.thermal import FrameResult


class Health(NamedTuple):
    device: str
    ok: bool | None  # None until it has been read.
    problem: str | None = None


@dataclass(frozen=True)
class Live:
    result: FrameResult | None  # Of the latest frame,
    age: float  # which came this many seconds ago.
    gate: Verdict | None  # None without a camera.
    health: list[Health]
    inspected: int  # Frames since the service started.
    refused: int
