"""The page, as a part of the service."""

import logging
import sys
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from acquisition import DeviceError
from firmware.config import Config, ConfigError
from firmware.web import Live, serving
from sync import Store

_log = logging.getLogger(__name__)

# A thread that wants Python's lock waits this long for it, and a frame wants it hundreds of times. Usually it is 5 ms.
_SWITCH_SECONDS = 0.0001


class ServicePage:
    """Raises ConfigError if it lacks a password. An address that is not there yet is a problem like any device's."""

    def __init__(self, config: Config, store: Path, live: Callable[[], Live]) -> None:
        try:
            config.web.password()
        except ValueError as error:
            raise ConfigError(str(error)) from None
        self._config, self._store, self._live, self._running = config, store, live, ExitStack()

    def open(self) -> None:
        with ExitStack() as opened:
            # A connection of its own, so that no frame waits while the page reads.
            store = opened.enter_context(Store(self._store, create=False))
            try:
                url = opened.enter_context(serving(store, self._config, self._live))
            except OSError as error:
                raise DeviceError(str(error)) from None
            self._running = opened.pop_all()
        sys.setswitchinterval(_SWITCH_SECONDS)
        _log.warning("the page is at %s", url)

    def close(self) -> None:
        self._running.close()
