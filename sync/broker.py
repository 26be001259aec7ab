"""Where an MQTT broker is."""

from dataclasses import dataclass
from typing import Self
from urllib.parse import urlsplit

DEFAULT_PORTS = {"mqtt": 1883, "mqtts": 8883}


@dataclass(frozen=True)
class Broker:
    """With `tls`, the broker's certificate must name `host` and chain to one of the system's authorities."""

    host: str
    port: int
    tls: bool = False

    @classmethod
    def parse(cls, url: str) -> Self:
        """Read `mqtt://host:port` or `mqtts://host:port`; the port may be left out."""
        if "@" in url:
            # The URL is not quoted, to keep the password out of logs.
            raise ValueError("a broker URL cannot hold a user name or password")
        wrong = ValueError(f"{url!r} is not a broker URL: write mqtt://host:port or mqtts://host:port")
        try:
            parts = urlsplit(url)
            host, port = parts.hostname or "", parts.port
            host.encode("idna")  # as the resolver will
        except ValueError:
            raise wrong from None
        has_extras = parts.path.strip("/") or parts.query or parts.fragment
        if parts.scheme not in DEFAULT_PORTS or not host or " " in host or port == 0 or has_extras:
            raise wrong
        return cls(host, port or DEFAULT_PORTS[parts.scheme], tls=parts.scheme == "mqtts")

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'mqtts' if self.tls else 'mqtt'}://{host}:{self.port}"
