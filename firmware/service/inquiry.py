"""How `doctor` asks a running service about the devices that the service holds.

The socket is named after the config, and has no file. So it needs no folder, and a power cut leaves nothing behind.
"""

import hashlib
import json
import logging
import os
import socket
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path

from firmware.service.checkups import Checkup

_log = logging.getLogger(__name__)

Checkups = Mapping[str, Checkup | None]  # None for a device that has not been read yet.

_TIMEOUT = 10.0  # Seconds.


@contextmanager
def answering(config_file: Path, checkups: Callable[[], Checkups]) -> Iterator[None]:
    loaded = _digest(config_file)

    def answer() -> None:
        with suppress(OSError):  # The listener is closed.
            while True:
                with listener.accept()[0] as asker, suppress(OSError):
                    asker.settimeout(_TIMEOUT)
                    devices = {name: checkup and asdict(checkup) for name, checkup in checkups().items()}
                    asker.sendall(json.dumps({"config": loaded, "devices": devices}).encode())

    with socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(_address(config_file))
            listener.listen()
            threading.Thread(target=answer, name="inquiries", daemon=True).start()
        except OSError as error:  # Only Linux has such sockets, and another service may use this config.
            _log.info("doctor will not reach this service: %s", error)
        try:
            yield
        finally:
            with suppress(OSError):
                listener.shutdown(socket.SHUT_RDWR)


def ask(config_file: Path) -> Checkups | None:
    """None if no service runs with this config."""
    with socket.socket(socket.AF_UNIX) as service:
        service.settimeout(_TIMEOUT)
        try:
            service.connect(_address(config_file))
            answer = json.loads(b"".join(iter(lambda: service.recv(2**16), b"")))
        except TimeoutError:
            return {"service": None}
        except (OSError, ValueError):
            return None
    checkups = {name: fields and Checkup(**fields) for name, fields in answer["devices"].items()}
    if answer["config"] != _digest(config_file):
        problem = "it still runs with the config as it was before; run: sudo systemctl restart pvscout"
        checkups["service"] = Checkup("service", False, problem=problem)
    return checkups


def _address(config_file: Path) -> str:
    return "\0pvscout-" + hashlib.sha256(os.fsencode(config_file.resolve())).hexdigest()


def _digest(config_file: Path) -> str:
    return hashlib.sha256(config_file.read_bytes()).hexdigest()
