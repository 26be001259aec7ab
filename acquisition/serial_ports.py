"""Opening a serial port alone, and naming the program that is in the way."""

import contextlib
import errno
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from acquisition.root_error import PvscoutError

if TYPE_CHECKING:
    from serial import Serial

_PROCESSES = Path("/proc")
_GPSD_ADVICE = 'set USBAUTO="false" in /etc/default/gpsd, name only the receiver in DEVICES there, and reboot'


class BusyPortError(PvscoutError, OSError):
    """The message names who has the port, and what to do."""


def open_port(path: str, baud: int, **settings: Any) -> "Serial":
    """Reads do not wait. Raises OSError."""
    import termios

    from serial import Serial

    try:
        return Serial(path, baud, timeout=0, exclusive=True, **settings)
    except termios.error as error:  # pyserial lets it through, and it is no OSError
        raise OSError("the port refuses these line settings") from error
    except OSError as error:
        if error.errno in (errno.EBUSY, errno.EAGAIN):
            raise BusyPortError(_who_has(path)) from error
        raise


def _who_has(path: str) -> str:
    holders = _holders(os.path.realpath(path))
    if "gpsd" in holders.values():
        return f"gpsd holds the port; {_GPSD_ADVICE}"
    if holders:
        names = ", ".join(f"{name} (process {number})" for number, name in holders.items())
        return f"another program holds the port: {names}; stop it"
    # Only root may see another user's open files.
    return f"another program holds the port; `sudo fuser -v {path}` names it. If it is gpsd, {_GPSD_ADVICE}"


def _holders(device: str) -> dict[str, str]:
    """Names by process number."""
    holders = {}
    for process in _PROCESSES.glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if any(os.path.realpath(file) == device for file in (process / "fd").iterdir()):
                holders[process.name] = (process / "comm").read_text().strip()
    return holders
