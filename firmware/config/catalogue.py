"""Failure modes, procedures and routines: the package's own, under a plant's."""

import difflib
import tomllib
from collections.abc import Iterable
from datetime import date
from enum import StrEnum
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from firmware.config.base import Settings
from firmware.config.files import ConfigError, read_toml

Consequence = Literal["safety", "environment", "operation", "hidden"]
_Amount = Annotated[float, Field(ge=0, le=1e12)]
_Months = Annotated[int, Field(ge=1, le=600)]

WATCH = "watch"  # The procedure for mild spots.
_MELTS = "snow"  # It needs no trip, unless a plant's own procedure lists it.


class Urgency(StrEnum):
    SAFETY = "safety"
    HIGH = "high"
    NORMAL = "normal"


class Text(Settings):
    en: str = Field(min_length=1)
    es: str = Field(min_length=1)

    @model_validator(mode="before")
    @classmethod
    def _one_language_serves_both(cls, text: object) -> object:
        if isinstance(text, dict):
            return dict.fromkeys(cls.model_fields, next(iter(text.values()), None)) | text
        return dict.fromkeys(cls.model_fields, text)

    def said_in(self, language: str) -> str:
        return self.es if language == "es" else self.en


class Work(Settings):
    title: Text
    action: Text
    safety_steps: tuple[str, ...] = ()


class Procedure(Work):
    urgency: Urgency
    kinds: tuple[str, ...] = ()
    causes: tuple[str, ...] = ()


class Effort(Settings):
    """How often a routine comes round, and what one round takes."""

    months: _Months = 12
    hours: _Amount = 0
    rate: _Amount | None = None
    consumables: _Amount = 0
    tools: _Amount = 0
    materials: _Amount = 0


class Routine(Work, Effort):
    months: _Months
    manual: Effort = Effort()  # Only the keys that are given count.
    last_done: Annotated[date, Field(ge=date(1990, 1, 1), le=date(2200, 1, 1))] | None = None
    enabled: bool = True


class FailureMode(Settings):
    title: Text
    consequences: tuple[Consequence, ...]
    strategy: Literal["on_condition", "by_time", "both", "corrective"]
    work: tuple[str, ...]


class Catalogue(Settings):
    rate: _Amount
    losses: dict[str, Annotated[float, Field(ge=0, le=1)]]
    safety_steps: dict[str, Text]
    procedures: dict[str, Procedure]
    routines: dict[str, Routine]
    failure_modes: dict[str, FailureMode]

    @model_validator(mode="after")
    def _names_are_known(self) -> Self:
        work: dict[str, Work] = {**self.procedures, **self.routines}
        if both := self.procedures.keys() & self.routines.keys():
            raise ValueError(f"{min(both)} is the name of both a procedure and a routine")
        _require_known("losses", self.losses, _packaged()["losses"])
        for key, each in work.items():
            _require_known(f"the safety_steps of {key}", each.safety_steps, self.safety_steps)
        for key, mode in self.failure_modes.items():
            _require_known(f"failure_modes.{key}.work", mode.work, work)
        return self

    @property
    def enabled_routines(self) -> dict[str, Routine]:
        return {key: routine for key, routine in self.routines.items() if routine.enabled}

    def procedure_for(
        self, kind: str, iec_class: int | None, cause: str | None = None, mild: bool = False
    ) -> str | None:
        """None for a finding that is worth knowing and not worth a trip, such as a gap in a log."""
        if iec_class == 3:
            return "safety"
        # From the last, so that a procedure which a plant adds takes over the causes and kinds it lists.
        latest = list(reversed(self.procedures.items()))
        by_cause = (key for key, each in latest if cause in each.causes)
        by_kind = (key for key, each in latest if kind in each.kinds)
        return next(by_cause, None) or (WATCH if mild else None if cause == _MELTS else next(by_kind, None))

    def consequences(self, work: str) -> set[Consequence]:
        return {each for mode in self.failure_modes.values() if work in mode.work for each in mode.consequences}


@cache
def load_catalogue(override: Path | None = None) -> Catalogue:
    own = read_toml(override) if override else {}
    try:
        return Catalogue.model_validate(_laid_over(_packaged(), own))
    except ValidationError as error:
        # A misspelt key also shows as a missing one, and the spelling is what to mend.
        first = min(error.errors(), key=lambda detail: detail["type"] != "extra_forbidden")
        raise ConfigError(f"{override}: {_explain(first)}") from None


@cache
def _packaged() -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("catalogue.toml").read_text(encoding="utf-8"))


def _laid_over(base: object, own: object) -> object:
    if isinstance(base, dict) and isinstance(own, dict):
        return base | {key: _laid_over(base.get(key), value) for key, value in own.items()}
    return own


def _require_known(place: str, names: Iterable[str], known: Iterable[str]) -> None:
    if unknown := set(names) - set(known):
        raise ValueError(f"unknown name {min(unknown)!r} in {place}{_hint(min(unknown), known)}")


def _explain(detail: ErrorDetails) -> str:
    names = [part for part in detail["loc"] if isinstance(part, str)]
    place = ".".join(names)
    match detail["type"]:
        case "extra_forbidden":
            keys = {key for table in (Catalogue, Procedure, Routine, FailureMode, Text) for key in table.model_fields}
            return f"unknown key {place}{_hint(names[-1], keys - {names[-1]})}"
        case "missing":
            return f"{names[1]} is new in {names[0]}, so it needs {names[-1]}{_hint(names[1], _packaged()[names[0]])}"
        case "value_error":
            return str(detail["ctx"]["error"])
        case "tuple_type":
            return f"{place}: expected a list in square brackets"
        case "model_type" | "dict_type":
            return f"{place}: expected a table, written [{place}]"
    return f"{place}: {detail['msg'].removeprefix('Input ')}, not {detail['input']!r}"


def _hint(name: str, known: Iterable[str]) -> str:
    return "".join(f"; did you mean {near}?" for near in difflib.get_close_matches(name.lower(), list(known), 1))
