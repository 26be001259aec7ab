"""Serving the page on threads of its own."""

import logging
import os
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from firmware.config import Config, ConfigError
from firmware.web.live import Live
from sync import Archive

_THREADS, _MOST_CONNECTIONS = 3, 40
_LARGEST_HEAD = 16 * 1024  # Bytes.
_IDLE_SECONDS, _STOP_SECONDS = 30, 3
_EVERYWHERE = ("0.0.0.0", "::")


@contextmanager
def serving(archive: Archive, config: Config, live: Callable[[], Live] | None = None) -> Iterator[str]:
    """Gives the page's URL. Raises ConfigError if it lacks a password, and OSError if it cannot listen."""
    from waitress import wasyncore
    from waitress.server import create_server

    from firmware.web.app import LARGEST_REQUEST, make_app
    from firmware.web.guard import Guard

    host, port = config.web.address
    try:
        guard = Guard(config.web.password(), [*config.web.hosts, *[host] * (host not in _EVERYWHERE)])
    except ValueError as error:
        raise ConfigError(str(error)) from None
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # A map's pictures do queue, and that is no news.
    channels: dict[int, Any] = {}
    with _listener(host, port) as listener:
        server: Any = create_server(
            make_app(archive, config, guard, live),
            map=channels,
            sockets=[listener],
            threads=_THREADS,
            connection_limit=_MOST_CONNECTIONS,
            channel_timeout=_IDLE_SECONDS,
            max_request_body_size=LARGEST_REQUEST,
            max_request_header_size=_LARGEST_HEAD,
            ident="pvscout",
        )
        thread = threading.Thread(target=server.run, name="page", daemon=True)
        thread.start()
        try:
            name = f"{socket.gethostname()}.local" if host in _EVERYWHERE else host
            yield f"http://{f'[{name}]' if ':' in name else name}:{listener.getsockname()[1]}/"
        finally:
            server.task_dispatcher.shutdown(timeout=_STOP_SECONDS)
            server.trigger.pull_trigger(lambda: wasyncore.close_all(channels))
            thread.join(_STOP_SECONDS)


def _listener(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such host"
        raise OSError(f"the page cannot listen at {host}:{port}: {reason}") from None
