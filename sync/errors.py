"""What can go wrong, each in one line that names the store or broker and the reason."""

import logging

from pydantic import ValidationError

from sync.root_error import PvscoutError

log = logging.getLogger("sync")


class SyncError(PvscoutError):
    """A store or a broker cannot be used."""


class StoreError(SyncError):
    """A store is missing, unwritable, damaged, or from a newer release."""


class BrokerError(SyncError):
    """A broker cannot be reached, or will not do what it is asked."""

    def __init__(self, broker: object, what: str) -> None:
        super().__init__(f"broker {broker} {what}")


class VersionError(BrokerError):
    """A broker may still accept an older version of MQTT."""


class RetainError(BrokerError):
    """A broker may still accept a client whose will is not retained."""


def describe(error: Exception) -> str:
    """The reason for an error in one line."""
    if isinstance(error, ValidationError):
        first = error.errors()[0]
        field = ".".join(map(str, first["loc"]))
        reason = f"{field}: {first['msg']}" if field else first["msg"]
    elif isinstance(error, OSError) and error.strerror:
        reason = error.strerror
    else:
        reason = str(error) or type(error).__name__
    return " ".join(reason.split())


class Trouble:
    """A problem that can last for days, and so is logged when it changes and not each time it is met."""

    def __init__(self) -> None:
        self.current: str | None = None

    def report(self, problem: str) -> None:
        if problem != self.current:
            log.warning("%s", problem)
        self.current = problem

    def clear(self) -> None:
        if self.current is not None:
            log.info("resolved: %s", self.current)
        self.current = None
