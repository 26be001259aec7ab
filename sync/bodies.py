"""A record's JSON: checked when it comes from outside, and written without losing what a newer release put there."""

import hashlib
import math
from typing import Any

from pydantic import BaseModel
from pydantic_core import to_json

from sync.records import Kind, R

MAX_DEPTH = 16


def check(value: object, depth: int = 0) -> None:
    """Raises ValueError for JSON that one of the databases would choke on."""
    if depth > MAX_DEPTH:
        raise ValueError(f"nested more than {MAX_DEPTH} deep")
    if isinstance(value, str):
        if "\0" in value:
            raise ValueError("a text holds a NUL character")
    elif isinstance(value, float):
        if not math.isfinite(value):
            raise ValueError("a number is not finite")
    elif isinstance(value, dict | list):
        for item in (*value, *value.values()) if isinstance(value, dict) else value:
            if item is not None:
                check(item, depth + 1)


def load(kind: Kind[R], record_id: str, fields: dict[str, Any]) -> R:
    """Raises ValueError, or whatever the model's own validators do."""
    record = kind.model.model_validate_json(to_json(fields))
    # A nested model may take "NaN", which would be stored as null and break every later listing.
    kind.model.model_validate_json(record.model_dump_json())
    if record.id != record_id:
        raise ValueError("the record's id is not its envelope's")
    return record


def dump(record: BaseModel, *sources: dict[str, Any]) -> str:
    """The record's JSON, with the fields of `sources` that its model does not know. The first source counts most."""
    fields = record.model_dump(mode="json")
    for source in sources:
        _add_unknown(record, fields, source)
    return to_json(fields, inf_nan_mode="null").decode()  # a bare NaN is no JSON, and would pass for damage


def _add_unknown(value: object, fields: Any, source: object) -> None:
    if isinstance(value, BaseModel) and isinstance(source, dict):
        for name, given in source.items():
            if name not in fields:
                fields[name] = given
            elif isinstance(given, dict | list):
                _add_unknown(getattr(value, name, None), fields[name], given)
    elif isinstance(value, tuple | list) and isinstance(source, list) and len(value) == len(source):
        for each in zip(value, fields, source, strict=True):
            _add_unknown(*each)
    elif isinstance(value, dict) and isinstance(source, dict):
        for key in value.keys() & source.keys():
            _add_unknown(value[key], fields[key], source[key])


def digest_of(content: bytes) -> str:
    return hashlib.blake2b(content, digest_size=8).hexdigest()
