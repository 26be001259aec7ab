"""Who may see the page, and from where changes are taken."""

import hmac
import ipaddress
import math
import secrets
import socket
import threading
import time
from collections.abc import Callable, Iterable
from urllib.parse import urlsplit

from flask import Request, Response

from firmware.config.web import is_loopback

COOKIE = "pvscout"

_FREE_TRIES, _LONGEST_WAIT = 5, 60.0  # Seconds.
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
        "form-action 'self'; frame-ancestors 'none'; base-uri 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


class Guard:
    """`names` are those that the page answers under, besides this computer's own."""

    def __init__(self, password: str | None, names: Iterable[str], clock: Callable[[], float] = time.monotonic) -> None:
        self.ticket = secrets.token_urlsafe(32)  # A browser that gave the password holds it, until the next start.
        self._password, self._clock = password, clock
        own = socket.gethostname()
        self._names = {name.lower() for name in (own, f"{own}.local", *names)}
        # For all browsers together, since one on the same network can take another address at will.
        self._failures, self._next_try_at = 0, -math.inf
        self._lock = threading.Lock()

    def is_own_host(self, request: Request) -> bool:
        """A stranger's name that points here would let the stranger's page read this one."""
        try:
            name = urlsplit(f"//{request.headers.get('Host', '')}").hostname or ""
        except ValueError:
            return False
        return is_loopback(name) or name in self._names or _is_own_address(name)

    @staticmethod
    def is_from_own_page(request: Request) -> bool:
        """A browser names the page that sends a form, and no page can change that."""
        _, _, source = request.headers.get("Origin", "").partition("://")
        return source.lower() == request.headers["Host"].lower()

    def is_known(self, request: Request) -> bool:
        return not self._password or _same(request.cookies.get(COOKIE, ""), self.ticket)

    def try_password(self, given: str) -> tuple[bool, int]:
        """Whether it is right, or else the seconds to wait if it was not even looked at."""
        with self._lock:
            if (wait := self._next_try_at - self._clock()) > 0:
                return False, math.ceil(wait)
            if _same(given, self._password or ""):
                self._failures = 0
                return True, 0
            self._failures += 1
            if self._failures >= _FREE_TRIES:
                self._next_try_at = self._clock() + min(2 ** (self._failures - _FREE_TRIES + 1), _LONGEST_WAIT)
            return False, 0


def with_safe_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    response.headers.setdefault("Cache-Control", "no-store")
    return response


def _same(one: str, other: str) -> bool:
    return hmac.compare_digest(one.encode(errors="replace"), other.encode())


def _is_own_address(name: str) -> bool:
    """Only an address of this computer's can be bound. A hotspot's comes and goes, so none is remembered."""
    try:
        address = ipaddress.ip_address(name)
        with socket.socket(socket.AF_INET if address.version == 4 else socket.AF_INET6) as probe:
            probe.bind((name, 0))
    except (ValueError, OSError):
        return False
    return not (address.is_unspecified or address.is_multicast)
