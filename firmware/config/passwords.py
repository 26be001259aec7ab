"""A config names where a password is, and never holds it."""

import os
from pathlib import Path

from acquisition import InputError, read_text


def read_password(file: Path | None, variable: str) -> str | None:
    """From the file, or else from the environment. Raises ValueError."""
    if file is None:
        password = os.environ.get(variable) or None
        if password and any("\ud800" <= letter <= "\udfff" for letter in password):
            raise ValueError(f"{variable} is not UTF-8")
        return password
    try:
        lines = [line for line in read_text(file).splitlines() if line.strip()]
    except InputError as error:
        raise ValueError(str(error)) from None
    if len(lines) != 1:
        raise ValueError(f"{file}: expected the password alone, on one line")
    return lines[0]
