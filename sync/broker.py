"""Where an MQTT broker is, and every setting for talking to it."""

import ipaddress
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self
from urllib.parse import urlsplit

from sync.errors import describe

DEFAULT_PORTS = {"mqtt": 1883, "mqtts": 8883}


@dataclass(frozen=True)
class Broker:
    """Settings that are unsafe or do not fit together raise ValueError. Nothing here touches the network."""

    host: str
    port: int
    tls: bool = False
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    ca_file: Path | None = None  # trusted in place of the system's authorities
    cert_file: Path | None = None
    key_file: Path | None = None  # unless `cert_file` holds the key too
    allow_plain: bool = False  # no TLS, even beyond loopback
    mqtt5: bool = True  # tried first; MQTT 3.1.1 is the fallback
    trust_ack: bool = False  # the broker's acknowledgement stands in for a collector's receipt
    home_assistant: bool = False
    client_id: str | None = None  # random if None; a broker lets only one client at a time use it
    retain: bool = True  # tried first; a broker that refuses retained messages gets none

    def __post_init__(self) -> None:
        if not (self.tls or self.allow_plain or _is_loopback(self.host)):
            raise ValueError(f"{self} is not encrypted: use mqtts://, or on a trusted network set allow_plain = true")
        if not self.tls and (self.ca_file or self.cert_file):
            raise ValueError(f"{self} would use no certificate: ca_file and cert_file need mqtts://")
        if self.key_file and not self.cert_file:
            raise ValueError("key_file needs a cert_file")
        if self.password is not None and not self.username:
            raise ValueError("a password needs a username")

    @classmethod
    def parse(cls, url: str, **settings: Any) -> Self:
        """From `mqtt://host:port` or `mqtts://host:port`. `settings` are the other fields."""
        return cls(*split_url(url), **settings)

    def tls_context(self) -> ssl.SSLContext:
        """Checks the broker's chain and name. Raises ValueError for a file that is of no use."""
        try:
            context = ssl.create_default_context(cafile=self.ca_file)
        except OSError as error:
            raise _unusable(self.ca_file, "a PEM certificate", error) from None
        for path in filter(None, (self.cert_file, self.key_file)):
            if not path.is_file():
                raise ValueError(f"{path}: no such file")
        if self.cert_file:
            try:
                # With no password at all, OpenSSL would ask for one on the terminal and wait.
                context.load_cert_chain(self.cert_file, self.key_file, password="")
            except OSError as error:
                raise _unusable(self.cert_file, "a PEM certificate with a matching, unencrypted key", error) from None
        return context

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'mqtts' if self.tls else 'mqtt'}://{host}:{self.port}"


def split_url(url: str) -> tuple[str, int, bool]:
    """Host, port and TLS. A wrong URL is never quoted, since any part of it may be a password."""
    if "@" in url:
        raise ValueError("a broker URL cannot hold a user name or password")
    wrong = ValueError("not a broker URL: write mqtt://host:port or mqtts://host:port")
    try:
        parts = urlsplit(url)
        host, port = parts.hostname or "", parts.port
        host.encode("idna")  # as the resolver will
    except ValueError:
        raise wrong from None
    has_extras = parts.path.strip("/") or parts.query or parts.fragment
    if parts.scheme not in DEFAULT_PORTS or not host or " " in host or port == 0 or has_extras:
        raise wrong
    return host, port or DEFAULT_PORTS[parts.scheme], parts.scheme == "mqtts"


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _unusable(path: Path | None, expected: str, error: OSError) -> ValueError:
    return ValueError(f"{path}: {f'not {expected}' if isinstance(error, ssl.SSLError) else describe(error)}")
