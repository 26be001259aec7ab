"""A capture button, lights and a buzzer on the Pi's header."""

import contextlib
import math
import threading
import time
import warnings
from collections.abc import Callable
from typing import Any

from acquisition.errors import DeviceError
from acquisition.gpio import header_pins

_BOUNCE_SECONDS = 0.05
_ALARM_SECONDS = 10
# Seconds on, seconds off and repeats, for an ordinary fault and for one that threatens safety.
_LIGHT = {False: (3.0, 0.0, 1), True: (0.15, 0.1, 4 * _ALARM_SECONDS)}
_BEEP = {False: (0.15, 0.0, 1), True: (0.5, 0.15, 3)}


class Panel:
    """Pins are BCM numbers, and each part is optional. While it is not open, showing anything does nothing."""

    def __init__(
        self,
        button: int | None = None,
        ready: int | None = None,
        gate_closed: int | None = None,
        fault: int | None = None,
        waiting: int | None = None,
        buzzer: int | None = None,
    ) -> None:
        pins = {"button": button, "ready": ready, "gate_closed": gate_closed, "fault": fault, "waiting": waiting}
        self._pins = {name: pin for name, pin in (pins | {"buzzer": buzzer}).items() if pin is not None}
        self._parts: dict[str, Any] = {}
        self._factory: Any = None
        self._lock = threading.RLock()
        self._alarm_ends = -math.inf

    def open(self, on_press: Callable[[], None]) -> None:
        """`on_press` is called on gpiozero's thread."""
        with self._lock:
            self.close()
            for name, pin in self._pins.items():
                try:
                    self._factory = self._factory or header_pins()
                    self._claim(name, pin, on_press)
                except Exception as error:  # Each of gpiozero's back ends has exceptions of its own.
                    self.close()
                    raise DeviceError(f"GPIO {pin} ({name}): {_explain(error)}") from None

    def show(self, ready: bool, gate_closed: bool, waiting: bool) -> None:
        with self._lock:
            for name, lit in {"ready": ready, "gate_closed": gate_closed, "waiting": waiting}.items():
                if name in self._parts:
                    self._parts[name].value = lit

    def signal_fault(self, safety: bool) -> None:
        """Returns at once, while gpiozero plays the pattern. An ordinary fault never cuts a safety alarm short."""
        with self._lock:
            if safety:
                self._alarm_ends = time.monotonic() + _ALARM_SECONDS
            elif time.monotonic() < self._alarm_ends:
                return
            for name, pattern in {"fault": _LIGHT[safety], "buzzer": _BEEP[safety]}.items():
                if name in self._parts:
                    self._parts[name].blink(*pattern)

    def close(self) -> None:
        with self._lock:
            parts, self._parts = self._parts, {}
            for name, part in parts.items():
                with contextlib.closing(part):
                    if name != "button":
                        part.off()
            factory, self._factory = self._factory, None
            if factory:
                factory.close()

    def _claim(self, name: str, pin: int, on_press: Callable[[], None]) -> None:
        import gpiozero

        with warnings.catch_warnings():
            warnings.simplefilter("ignore", gpiozero.PinFactoryFallback)
            if name == "button":
                self._parts[name] = gpiozero.Button(pin, bounce_time=_BOUNCE_SECONDS, pin_factory=self._factory)
                # gpiozero would pass the button to a callback that can take an argument.
                self._parts[name].when_pressed = lambda: on_press()
            else:
                self._parts[name] = gpiozero.DigitalOutputDevice(pin, pin_factory=self._factory)


def _explain(error: Exception) -> str:
    reason = " ".join(str(error).split())
    if isinstance(error, DeviceError):
        return reason
    if isinstance(error, ImportError):  # As is gpiozero's BadPinFactory.
        return "GPIO is not available, since lgpio cannot be imported; on a Pi, install python3-lgpio"
    return f"{reason}; check that the pin exists, and that no other part, program or dtoverlay has it"
