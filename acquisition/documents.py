"""JSON and TOML text, measured before a parser that recurses is let at it."""

import re
from pathlib import Path

from acquisition.errors import InputError
from acquisition.text import MAX_TEXT_BYTES, read_text

MAX_NESTING = 32  # A GeoJSON MultiPolygon needs 8.

_KEY = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')"""
_TOKEN = re.compile(
    r"(?P<opens>[\[{])|(?P<closes>[\]}])"
    rf"|(?P<dotted_key>(?:\.[ \t]*+{_KEY}[ \t]*+){{{MAX_NESTING}}})"  # Costs tomllib the square of its length.
    # Strings and comments, whose brackets do not count.
    r'|"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'[^'\n]*+'?|#[^\n]*+",
    re.DOTALL,
)


def read_document(path: Path, max_bytes: int = MAX_TEXT_BYTES) -> str:
    """As `read_text`, but refuses what is nested too deeply."""
    text, depth = read_text(path, max_bytes), 0
    for token in _TOKEN.finditer(text):
        depth += (token.lastgroup == "opens") - (token.lastgroup == "closes")
        if depth > MAX_NESTING or token.lastgroup == "dotted_key":
            line = text.count("\n", 0, token.start()) + 1
            raise InputError(path, f"line {line} is nested past the limit of {MAX_NESTING} levels")
    return text
