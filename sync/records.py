"""What the application tells this package about its records, and what it gets back."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Generic, TypeVar

from pydantic import BaseModel, ConfigDict, Field

# Devices and kinds: safe as a level of an MQTT topic and in a log line.
NAME_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$"

Name = Annotated[str, Field(pattern=NAME_PATTERN)]
RecordId = Annotated[str, Field(min_length=1, max_length=200, pattern=r"^[^\x00]*$")]


def check_name(name: str) -> None:
    if not re.fullmatch(NAME_PATTERN, name):
        raise ValueError(f"{name!r} must be 1 to 64 letters, digits, '-', '_' or '.', and start with a letter or digit")


def name_for_copy(device: str, card: str) -> str:
    """What an office calls the second of two cards that use one name."""
    return f"{device[:50]}-copy-{card[:4]}"


def own_name(filed_as: str) -> str:
    """The same for all the cards that use one name."""
    return re.sub(r"-copy-\w{1,4}$", "", filed_as)[:50]


class Record(BaseModel):
    """The base of everything that is stored and sent. `id` is unique within one device and kind."""

    # JSON has no NaN: an unknown value is None.
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    id: RecordId


R = TypeVar("R", bound=Record)


def device_wins(office: R, device: R) -> R:
    """The merge rule for a kind that the office never changes."""
    return device


@dataclass(frozen=True)
class Kind(Generic[R]):
    """A type of record.

    Records with a lower `priority` are sent first. When the office's copy of a record meets the device's, on either
    side, `merge(office, device)` is kept. Merging the result again with either copy must not change it.
    """

    name: str
    model: type[R]
    priority: Callable[[R], int]
    merge: Callable[[R, R], R] = device_wins

    def __post_init__(self) -> None:
        check_name(self.name)


@dataclass(frozen=True)
class Stored(Generic[R]):
    """A record and the device that made it."""

    device: str
    record: R


@dataclass(frozen=True)
class Parked:
    """A record that was rejected. It stays in the store, and is sent again when it changes."""

    kind: str
    id: str
    reason: str
