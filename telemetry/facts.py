"""What was seen, as codes and figures that can be put into words in any language."""

import math
import string
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Fact:
    """One clause of a statement: a code for what is said, and the figures and names that go into it."""

    code: str
    values: dict[str, float | str] = field(default_factory=dict, hash=False)


class Phrasebook(string.Formatter):
    """One language's clause for each code. A clause that starts with a capital letter starts a new sentence."""

    def __init__(self, clauses: Mapping[str, str], decimal_mark: str = ".") -> None:
        self.clauses, self._decimal_mark = clauses, decimal_mark

    def fact(self, code: str, **values: float | str) -> Fact:
        """Figures are rounded as the clause shows them, so that noise does not make two facts differ."""
        formats = {name: spec or "" for _, name, spec, _ in self.parse(self.clauses[code])}
        return Fact(code, {name: _rounded(value, formats[name]) for name, value in values.items()})

    def say(self, facts: Iterable[Fact]) -> str:
        """Raises KeyError for a code that is not in this book, or for a missing figure."""
        text = ""
        for fact in facts:
            clause = self.clauses[fact.code]
            if text and clause[0] not in ",;:":
                text += ". " if clause[0].isupper() else " "
            text += self.vformat(clause, (), fact.values)
        return " ".join(text.split()) + "."

    def format_field(self, value: float | str, format_spec: str) -> str:
        return value if isinstance(value, str) else format(value, format_spec).replace(".", self._decimal_mark)


def _rounded(value: float | str, format_spec: str) -> float | str:
    if isinstance(value, str):
        return value
    shown = format(value, format_spec)
    return float(shown) if math.isfinite(value) else shown  # JSON has no NaN.
