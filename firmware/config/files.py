"""Reading a TOML file that a person has written."""

import logging
import re
import tomllib
from pathlib import Path
from typing import Any

from acquisition import InputError, PvscoutError, read_document, spelling_warnings

MAX_CONFIG_BYTES = 4 * 2**20

_log = logging.getLogger(__name__)

# Text copied from a web page has no-break spaces. Those inside a value are the user's own.
_UP_TO_VALUE = re.compile(r"^[^\n\"']*", re.MULTILINE)


class ConfigError(PvscoutError):
    """The config or the command line is wrong."""


def read_toml(path: Path) -> dict[str, Any]:
    try:
        text = "" if path.is_file() and not path.stat().st_size else read_document(path, MAX_CONFIG_BYTES)
        lines = (f"line {number}: {line}" for number, line in enumerate(text.split("\n"), 1))
        for warning in spelling_warnings(path, lines):
            _log.warning("%s: %s", path, warning)
        return tomllib.loads(_UP_TO_VALUE.sub(lambda found: found[0].replace("\xa0", " "), text))
    except InputError as error:
        raise ConfigError(str(error)) from None
    except ValueError as error:  # Also for a number of thousands of digits.
        raise ConfigError(f"{path}: not valid TOML: {error}") from None
