"""A long JSON list, an item at a time. It takes what Python's own parser takes, NaN included."""

import json
import re
from collections.abc import Iterator
from typing import Any

_SPACE = re.compile(r"[ \t\n\r]*")
_DECODER = json.JSONDecoder()
_LONGEST_NUMBER = 64  # Characters. A number at the end of a piece may go on in the next.


class JsonStream:
    """Raises ValueError, with the line, for text that is not JSON."""

    def __init__(self, pieces: Iterator[str]) -> None:
        self._pieces, self._text, self._at, self._lines_before = pieces, "", 0, 0
        self.has_list = False

    def items(self, key: str) -> Iterator[Any]:
        """Of the list that the outermost object has under this key. `has_list` then says whether there was one."""
        if self._peek() != "{":
            self._value()
        else:
            for _ in self._members("}"):
                name = self._value()
                self._take(":")
                if name == key and self._peek() == "[":
                    self.has_list = True
                    yield from (self._value() for _ in self._members("]"))
                else:
                    self._value()
        if self._peek():
            raise self._error("Extra data", self._at)

    def _members(self, closing: str) -> Iterator[None]:
        """Stops before each, for the caller to read it."""
        self._at += 1
        if self._peek() != closing:
            yield
            while self._peek() == ",":
                self._at += 1
                yield
        self._take(closing)

    def _value(self) -> Any:
        self._peek()
        while True:
            try:
                value, end = _DECODER.raw_decode(self._text, self._at)
            except json.JSONDecodeError as error:
                if not self._read_on():
                    raise self._error(error.msg, error.pos) from None
            else:
                if end + _LONGEST_NUMBER < len(self._text) or not self._read_on():
                    self._at = end
                    return value

    def _take(self, mark: str) -> None:
        if self._peek() != mark:
            raise self._error(f"Expecting {mark!r}", self._at)
        self._at += 1

    def _peek(self) -> str:
        """The next character that is no space. Empty at the end."""
        while space := _SPACE.match(self._text, self._at):
            self._at = space.end()
            if self._at < len(self._text) or not self._read_on():
                break
        return self._text[self._at : self._at + 1]

    def _read_on(self) -> bool:
        """At least doubles what is still unread, so that one huge value is not parsed over and over."""
        rest, more = self._text[self._at :], ""
        while len(more) <= len(rest) and (piece := next(self._pieces, None)) is not None:
            more += piece
        if more:
            self._lines_before += self._text.count("\n", 0, self._at)
            self._text, self._at = rest + more, 0
        return bool(more)

    def _error(self, cause: str, at: int) -> ValueError:
        line = self._lines_before + self._text.count("\n", 0, at) + 1
        return ValueError(f"{cause}: line {line}")
