"""The GPIO chip behind the Pi's header. Its number differs between boards and kernels, but its label does not."""

import contextlib
import os
from pathlib import Path
from typing import Any

from acquisition.errors import DeviceError

_HEADER_LABELS = ("pinctrl-rp1", "pinctrl-bcm2711", "pinctrl-bcm2835")  # Pi 5, Pi 4, and the older ones.
_MOST_CHIPS = 64
_DEVICES = Path("/dev")


def header_pins() -> Any:
    """A new gpiozero pin factory, for the caller to close. None leaves the choice to gpiozero."""
    import gpiozero

    if gpiozero.Device.pin_factory or "GPIOZERO_PIN_FACTORY" in os.environ:
        return None
    try:
        import lgpio
    except ImportError:
        return None
    except OSError:
        raise DeviceError(
            f"lgpio cannot make its pipe in {Path.cwd()}; start in a folder that this user may write in"
        ) from None
    labels = {number: label for number in range(_MOST_CHIPS) if (label := _label(lgpio, number))}
    for number, label in labels.items():
        if label in _HEADER_LABELS:
            from gpiozero.pins.lgpio import LGPIOFactory

            return LGPIOFactory(chip=number)
    for chip in sorted(_DEVICES.glob("gpiochip*")):
        if not os.access(chip, os.R_OK | os.W_OK):
            raise DeviceError(f"this user may not open {chip}; add the user to the gpio group")
    found = ", ".join(labels.values()) or "none"
    raise DeviceError(f"no GPIO chip belongs to a Pi's header (found: {found}); on another computer, leave out [panel]")


def _label(lgpio: Any, number: int) -> str | None:
    with contextlib.suppress(lgpio.error):
        handle = lgpio.gpiochip_open(number)
        try:
            return str(lgpio.gpio_get_chip_info(handle)[3])
        finally:
            lgpio.gpiochip_close(handle)
    return None
