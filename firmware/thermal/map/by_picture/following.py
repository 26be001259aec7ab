"""Following spots through a stream of close-ups, in which one module looks just like the next."""

from collections.abc import Iterable

from firmware.thermal.map.by_picture.memory import Trace
from firmware.thermal.map.by_picture.registration import Expected
from firmware.thermal.map.ground import Points
from firmware.thermal.map.view import Sighting, View

_PATIENCE = 5.0  # Seconds for which a spot may go undetected.
_STRIDE = 0.1  # Of the frame: how far a spot may move from one frame to the next.


class Follower:
    """A spot is the same fault for as long as it stays in view."""

    def __init__(self) -> None:
        self._last: dict[str, tuple[Points, float]] = {}

    def expect(self, traces: Iterable[Trace], view: View) -> list[Expected]:
        now = _moment(view)
        self._last = {key: (point, then) for key, (point, then) in self._last.items() if abs(now - then) <= _PATIENCE}
        followed = [trace for trace in traces if trace.id in self._last and view.is_stream]
        return [Expected(trace, [self._last[trace.id][0]], _STRIDE * view.span) for trace in followed]

    def note(self, trace: Trace, sighting: Sighting, view: View) -> None:
        if view.is_bare and view.is_stream:
            self._last[trace.id] = sighting.point, _moment(view)


def _moment(view: View) -> float:
    """A recording with no times is taken to have a frame a second."""
    return (view.frame.index or 0) if view.seconds is None else view.seconds
