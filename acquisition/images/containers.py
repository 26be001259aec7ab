"""Video containers: which one a file is, and whether all of it is there. FFmpeg takes a cut for the end."""

import re
from typing import BinaryIO

_TRANSPORT_PACKET = 188
# By the names of FFmpeg's demuxers.
_SIGNATURES = {
    "mov": rb".{4}(ftyp|moov|mdat|wide|free)",
    "avi": rb"RIFF.{4}AVI ",
    "matroska": rb"\x1aE\xdf\xa3",
    "asf": rb"0&\xb2u\x8ef\xcf\x11",
    "mpeg": rb"\x00\x00\x01\xba",
    "mpegts": rb"(G.{187}){3}",
}
_MATROSKA_SEGMENT = b"\x18S\x80g"
_ASF_FILE_PROPERTIES = bytes.fromhex("a1dcab8c47a9cf118ee400c00c205365")
HEAD_BYTES = 4096


def video_container(head: bytes) -> str | None:
    return next((name for name, signature in _SIGNATURES.items() if re.match(signature, head, re.DOTALL)), None)


def is_cut_off(file: BinaryIO, container: str) -> bool:
    size = file.seek(0, 2)
    file.seek(0)
    match container:
        case "mov":
            return _boxes_end(file, size) > size
        case "avi":
            return _chunks_end(file) > size
        case "matroska":
            return _segment_end(file.read(HEAD_BYTES)) > size
        case "asf":
            properties = file.read(HEAD_BYTES).partition(_ASF_FILE_PROPERTIES)[2]
            return int.from_bytes(properties[24:32], "little") > size
    return container == "mpegts" and size % _TRANSPORT_PACKET != 0


def _boxes_end(file: BinaryIO, size: int) -> int:
    end = 0
    while (header := file.read(16))[4:8].isalpha():  # Some cameras append data that is no box.
        length = int.from_bytes(header[:4])
        length = int.from_bytes(header[8:]) if length == 1 else length
        end += length
        if length < 8 or end >= size:
            break
        file.seek(end)
    return end


def _chunks_end(file: BinaryIO) -> int:
    end = 0
    while (header := file.read(8)).startswith(b"RIFF"):
        end = file.seek(end + 8 + int.from_bytes(header[4:], "little"))
    return end


def _segment_end(head: bytes) -> int:
    """0 for a live recording, which states no length."""
    before, _, after = head.partition(_MATROSKA_SEGMENT)
    if not after:
        return 0
    width = 9 - after[0].bit_length()
    unknown = (1 << 7 * width) - 1
    length = int.from_bytes(after[:width]) & unknown
    return 0 if length == unknown else len(before) + len(_MATROSKA_SEGMENT) + width + length
