"""The user's word on columns that their headers do not explain."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from acquisition.logs.names import MAPPED, Meaning, unit_of_measure
from acquisition.logs.quantities import QUANTITIES

ROLES = ("time", "date", "unit", "ignore")


@dataclass(frozen=True)
class ColumnRule:
    """Written as "ac_power kW of inv1". Any of the three parts may be left out."""

    role: str | None  # a quantity, or one of ROLES
    measured_in: str | None
    unit: str | None

    @classmethod
    def parse(cls, text: str) -> "ColumnRule":
        """Raises ValueError, with a message for the user."""
        what, _, unit = f" {text}".partition(" of ")
        first, _, rest = what.strip().partition(" ")
        role = first.casefold() if first.casefold() in (*QUANTITIES, *ROLES) else None
        spelled = (rest if role else what).strip().removeprefix("in ")
        measured_in = unit_of_measure(spelled)
        if role in ROLES and (spelled or unit):
            raise ValueError(f"nothing may follow {role!r}")
        if role in QUANTITIES and spelled and measured_in not in QUANTITIES[role].scales:
            raise ValueError(f"{role} is measured in {', '.join(QUANTITIES[role].scales)}, not {spelled!r}")
        if not (role or measured_in) and (spelled or not unit):
            raise ValueError(f"{text!r} starts with no unit of measure, nor any of {', '.join((*QUANTITIES, *ROLES))}")
        return cls(role, measured_in, unit.strip() or None)

    def apply(self, meaning: Meaning | None, stated: str | None) -> Meaning | None:
        """The header's own meaning, overruled. `stated` is a unit of measure that the file gives."""
        if self.role in QUANTITIES and (meaning is None or meaning.quantity != self.role):
            fitting = stated if stated in QUANTITIES[self.role].scales else None
            meaning = Meaning(self.role, fitting, meaning.unit if meaning else "")
        if meaning is None or self.role in ROLES:
            return None
        if self.unit:
            meaning = replace(meaning, unit=self.unit, input="", index="")
        return replace(meaning, measured_in=self.measured_in or meaning.measured_in, rank=MAPPED)


@dataclass(frozen=True)
class LogMapping:
    """Keys match in any letter case, and * in a key stands for any text."""

    columns: Mapping[str, str] = field(default_factory=dict)  # header -> the text of a ColumnRule
    files: Mapping[str, str] = field(default_factory=dict)  # the end of a file's path -> the unit that it logs
    states: Mapping[str, str] = field(default_factory=dict)  # a cell of a status column -> what it means

    def rule(self, header: str) -> ColumnRule | None:
        keys = sorted((key for key in self.columns if matches(key, header)), key=lambda key: "*" in key)
        return ColumnRule.parse(self.columns[keys[0]]) if keys else None

    def unit_of(self, path: Path) -> str:
        spelled = f"/{path.as_posix()}"
        return next((unit for key, unit in self.files.items() if matches(f"*/{key}", spelled)), "")


def matches(key: str, text: str) -> bool:
    pattern = ".*".join(map(re.escape, " ".join(key.split()).split("*")))
    return bool(re.fullmatch(pattern, " ".join(text.split()), re.IGNORECASE))
