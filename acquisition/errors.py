"""What acquisition raises for a file or a device that it cannot use."""

from pathlib import Path

from acquisition.root_error import PvscoutError


class InputError(PvscoutError):
    """A file cannot be used. The message is one line: the file, then the reason, which is in `cause`."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(path, cause)
        self.path = path
        self.cause = cause

    def __str__(self) -> str:
        cause = " ".join(self.cause.splitlines())  # It may quote the file.
        return f"{self.path}: {cause}"


class DeviceError(PvscoutError):
    """A device cannot be read now. The message is one line: the reason, then what to check."""
