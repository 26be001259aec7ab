"""Text files as editors, spreadsheets and loggers save them."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from acquisition.errors import InputError
from acquisition.files import opened

MAX_TEXT_BYTES = 256 * 2**20
MAX_STREAMED_BYTES = 2**30  # several years of 5-minute rows from 20 inverters
MAX_LINE = 2**20  # characters, in a streamed file
_CHUNK_BYTES = 2**20

_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19]")
_PADDING = "\0\x1a"  # left at the end by a logger that lost power, and by DOS


def read_text(path: Path, max_bytes: int = MAX_TEXT_BYTES) -> str:
    """The file's text with "\\n" line ends, whether it is in UTF-8, UTF-16 or Windows-1252."""
    return "".join(_checked_chunks(path, max_bytes, max_line=max_bytes))


def read_lines(path: Path) -> Iterator[str]:
    """The lines of `read_text`, without ever holding the whole file."""
    for chunk in _checked_chunks(path, MAX_STREAMED_BYTES, MAX_LINE):
        yield from io.StringIO(chunk)


def read_pieces(path: Path) -> Iterator[str]:
    """The text of `read_text` in pieces of about a megabyte, which need not end where a line does."""
    return _checked_chunks(path, MAX_TEXT_BYTES, max_line=None)


def spelling_warnings(path: Path, names: Iterable[str]) -> list[str]:
    """Of names read from a text file. A code page is not marked in it, and a misread id or path matches nothing."""
    doubtful = [name for name in names if not name.isascii()]
    if doubtful:
        with opened(path) as file:
            if _encoding(file)[0] != "cp1252":
                doubtful = [name for name in doubtful if "\ufffd" in name]
    return [f"not UTF-8, so {name!r} may be misread; save the file as UTF-8" for name in doubtful[:1]]


def _checked_chunks(path: Path, max_bytes: int, max_line: int | None) -> Iterator[str]:
    empty = True
    try:
        with opened(path, max_bytes) as file:
            for chunk in _whole_lines(path, file, max_line):
                if _CONTROL_CHARACTER.search(chunk):
                    raise InputError(path, "is not a text file")
                empty = empty and not chunk.strip()
                yield re.sub(r"(?<!\r)\r++\n", "\n", chunk).replace("\r", "\n") if "\r" in chunk else chunk
    except UnicodeDecodeError:
        raise InputError(path, "is cut off, or is not text in UTF-8, UTF-16 or Windows-1252") from None
    if empty:
        raise InputError(path, "is empty")


def _whole_lines(path: Path, file: BinaryIO, max_line: int | None) -> Iterator[str]:
    """The text in chunks that end where a line does, or anywhere if there is no `max_line`."""
    unfinished: list[str] = []
    for text in _decoded(file, *_encoding(file)):
        text = text.replace("\ufeff", "")
        if end := (text.rfind("\n") + 1) or (text.rstrip("\r").rfind("\r") + 1):
            yield "".join([*unfinished, text[:end]])
            unfinished.clear()
        unfinished.append(text[end:])
        if max_line is None and len(unfinished) > 1 and text.rstrip(_PADDING):
            yield "".join(unfinished[:-1])
            del unfinished[:-1]
        if max_line and sum(map(len, unfinished)) > max_line:
            raise InputError(path, f"has a line past the limit of {max_line:,} characters")
    yield "".join(unfinished).rstrip(_PADDING)


def _decoded(file: BinaryIO, encoding: str, errors: str) -> Iterator[str]:
    file.seek(0)
    return codecs.iterdecode(iter(lambda: file.read(_CHUNK_BYTES), b""), encoding, errors)


def _encoding(file: BinaryIO) -> tuple[str, str]:
    """The encoding, and what to do with bytes that do not fit it."""
    head = file.read(4096)
    if encoding := _marked_encoding(head) or _unmarked_utf16(head):
        return encoding, "strict"
    # One damaged byte must not turn the accents of a UTF-8 file into Windows-1252 pairs.
    damaged = foreign = 0
    for text in _decoded(file, "utf-8", "replace"):
        if not text.isascii():
            damaged += text.count("\ufffd")
            foreign += len(text) - len(text.encode("ascii", "ignore"))
    return ("utf-8", "replace") if foreign > 2 * damaged or not damaged else ("cp1252", "strict")


def _marked_encoding(raw: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKED_ENCODINGS if raw.startswith(mark)), None)


def _unmarked_utf16(raw: bytes) -> str | None:
    """In UTF-16, every other byte of Latin text is zero."""
    head = raw.rstrip(b"\0")
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    return None
