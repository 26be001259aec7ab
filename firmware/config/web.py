"""The [web] table."""

import ipaddress
from typing import Annotated
from urllib.parse import urlsplit

from firmware.config.base import ConfigPath, Settings, parsed_by
from firmware.config.passwords import read_password

PASSWORD_VARIABLE = "PVSCOUT_WEB_PASSWORD"
DEFAULT_LISTEN = "127.0.0.1:8080"


def split_listen(text: str) -> tuple[str, int]:
    try:
        parts = urlsplit(f"//{text}")
        if parts.hostname and parts.port is not None and parts.netloc == text and "@" not in text:
            return parts.hostname, parts.port
    except ValueError:
        pass
    raise ValueError(f"expected HOST:PORT, such as {DEFAULT_LISTEN} or 0.0.0.0:8080, not {text!r}")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class WebSettings(Settings):
    listen: Annotated[str, parsed_by(split_listen)] | None = None
    password_file: ConfigPath | None = None
    hosts: tuple[str, ...] = ()  # Further names that the page answers under.

    @property
    def address(self) -> tuple[str, int]:
        return split_listen(self.listen or DEFAULT_LISTEN)

    def password(self) -> str | None:
        """Raises ValueError if one is needed and there is none."""
        password = read_password(self.password_file, PASSWORD_VARIABLE)
        if not (password or is_loopback(self.address[0])):
            raise ValueError(
                f"other computers could reach the page at {self.listen}, so it needs a password: "
                f"set password_file in [web], or {PASSWORD_VARIABLE}"
            )
        return password
