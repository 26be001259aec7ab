"""Reading the config, and saying in one line what is wrong with it."""

import difflib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from firmware.config.base import Settings
from firmware.config.files import ConfigError, read_toml
from firmware.config.tables import Config


def load_config(path: Path | None, **flags: Mapping[str, object]) -> Config:
    """The file's settings, if there is one, under the command line's. `flags` holds keys by table.

    Paths in the file are relative to its folder.
    """
    config = _validate(read_toml(path), f"{path}: ", path.parent) if path else Config()
    given = {table: {key: value for key, value in keys.items() if value is not None} for table, keys in flags.items()}
    overrides = _validate(given, "", None)
    if overrides.irradiance.model_fields_set:
        # Irradiance has one source, so a flag replaces the whole table.
        config = config.model_copy(update={"irradiance": overrides.irradiance})
    return config.model_copy(
        update={
            table: getattr(config, table).model_copy(
                update={key: getattr(getattr(overrides, table), key) for key in keys}
            )
            for table, keys in given.items()
        }
    )


def _validate(tables: Mapping[str, Any], prefix: str, folder: Path | None) -> Config:
    try:
        return Config.model_validate(tables, context=folder)
    except ValidationError as error:
        # A misspelt key also shows as a missing one, and the spelling is what to mend.
        details = sorted(error.errors(), key=lambda detail: detail["type"] != "extra_forbidden")
        raise ConfigError(prefix + "; ".join(map(_explain, details))) from None


def _explain(detail: ErrorDetails) -> str:
    names = [part for part in detail["loc"] if isinstance(part, str)]
    place = ".".join(names)
    match detail["type"]:
        case "unexpected_keyword_argument":
            return f"unknown key {place}"
        case "extra_forbidden":
            return f"unknown key {place}; did you mean {_nearest_key(names)}?"
        case "missing":
            return f"{place} is missing"
        case "value_error":
            return f"{place}: {detail['ctx']['error']}"
        case "tuple_type" if len(names) == 1:
            return f"write [[{place}]] with double brackets, once for each"
        case "tuple_type":
            return f"{place}: expected a list in square brackets"
        case "model_type":
            return f"{place}: expected a table, written [{place}]"
        case "zoneinfo_str":
            return f"{place}: {detail['input']!r} is not a time zone; give a name such as America/Lima"
    return f"{place}: {detail['msg'].removeprefix('Input ')}, not {detail['input']!r}"


def _nearest_key(names: list[str]) -> str:
    """The likest key in the same table, unless the very name belongs in another one."""
    known = _keys(Config)
    *table, name = names
    misplaced = [key for key in known if key[-1] == name]
    siblings = [key for key in known if list(key[:-1]) == table]
    likest = max(misplaced or siblings, key=lambda key: difflib.SequenceMatcher(None, name.lower(), key[-1]).ratio())
    return ".".join(likest)


def _keys(table: type[Settings]) -> list[tuple[str, ...]]:
    keys: list[tuple[str, ...]] = []
    for name, field in table.model_fields.items():
        keys.append((name,))
        for inner in (field.annotation, *get_args(field.annotation)):
            if isinstance(inner, type) and issubclass(inner, Settings):
                keys += [(name, *key) for key in _keys(inner)]
    return keys
