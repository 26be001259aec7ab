"""Text files as editors, spreadsheets and loggers save them."""

import codecs
import re
from pathlib import Path

from acquisition.errors import InputError

MAX_TEXT_BYTES = 256 * 2**20  # twice a year of 5-minute rows from 20 inverters

_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19]")
_PADDING = "\0\x1a"  # left at the end by a logger that lost power, and by DOS


def read_text(path: Path) -> str:
    """The file's text with "\\n" line ends, whether it is in UTF-8, UTF-16 or Windows-1252."""
    try:
        text = _decode(_read_bytes(path))
    except UnicodeDecodeError:
        raise InputError(path, "is cut off, or is not text in UTF-8, UTF-16 or Windows-1252") from None
    text = text.replace("\ufeff", "").rstrip(_PADDING)
    if not text or text.isspace():
        raise InputError(path, "is empty")
    if _CONTROL_CHARACTER.search(text):
        raise InputError(path, "is not a text file")
    return re.sub(r"\r+\n|\r", "\n", text)


def _read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(path, "is a folder, not a file")
        if path.stat().st_size > MAX_TEXT_BYTES:
            raise InputError(path, f"is over the limit of {MAX_TEXT_BYTES // 2**20} MB for a text file")
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(path, "no such file") from None
    except OSError as error:
        raise InputError(path, f"cannot be read: {error.strerror}") from None


def _decode(raw: bytes) -> str:
    if encoding := _marked_encoding(raw) or _unmarked_utf16(raw):
        return raw.decode(encoding)
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        pass
    # One damaged byte must not turn the accents of a UTF-8 file into Windows-1252 pairs.
    text = raw.decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    accented = len(text) - len(text.encode("ascii", "ignore")) - damaged
    return text if accented > damaged else raw.decode("cp1252")


def _marked_encoding(raw: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKED_ENCODINGS if raw.startswith(mark)), None)


def _unmarked_utf16(raw: bytes) -> str | None:
    """In UTF-16, every other byte of Latin text is zero."""
    head = raw[:4096].rstrip(b"\0")
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    return None
