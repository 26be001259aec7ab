"""Files in a store's folder, sent last and in parts. Each part is a record, so a broken link costs only one.

The device's records only name the parts. Their bytes are read from the file when they are sent.
"""

from base64 import b64decode, b64encode
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from sync.archive import Archive
from sync.bodies import digest_of
from sync.records import Kind, Record
from sync.store import Store

_PART = 10 * 1024  # bytes; in Base64 and in its envelope, it is under `USUAL_PAYLOAD`


class FilePart(Record):
    """Its id is the file's path within the store's folder, then `#` and the part's number, from 0."""

    version: str  # A digest of the whole file.
    size: int  # Of the whole file, in bytes.
    data: str | None = None  # Base64. None on the device, and if the file was removed before it was sent again.


def _keep_data(office: FilePart, device: FilePart) -> FilePart:
    return office if device.data is None and device.version == office.version else device


FILE_PARTS = Kind("file_part", FilePart, priority=lambda _: 9, merge=_keep_data)


def queue_files(store: Store, paths: Iterable[Path]) -> None:
    """They must lie in the store's folder. One that has changed replaces what was sent under its name."""
    for path in paths:
        with suppress(FileNotFoundError):
            name, content = path.relative_to(store.directory).as_posix(), path.read_bytes()
            version = digest_of(content)
            with store.transaction() as transaction:
                for part_id in _part_ids(name, len(content)):
                    transaction.put(FILE_PARTS, FilePart(id=part_id, version=version, size=len(content)))


def unqueued_files(store: Store, pattern: str) -> list[Path]:
    """Of those that match the glob `pattern`: such as are from an older release, or were written at a power cut."""
    query = "SELECT id, json_extract(body, '$.size') FROM records WHERE device = ? AND kind = ? AND id LIKE '%#0'"
    sizes, found = dict(store.database.query(query, store.device_id, FILE_PARTS.name)), []
    for path in store.directory.glob(pattern):
        with suppress(FileNotFoundError):
            if sizes.get(f"{path.relative_to(store.directory).as_posix()}#0", 0) != path.stat().st_size:
                found.append(path)
    return found


def undelivered_files(store: Store, pattern: str) -> set[Path]:
    waiting = {store.directory / id.rpartition("#")[0] for id in store.undelivered(FILE_PARTS)}
    return {*unqueued_files(store, pattern), *(path for path in waiting if path.match(pattern))}


def with_data(directory: Path, body: str) -> str:
    """Raises OSError if the file is there and cannot be read."""
    part = FilePart.model_validate_json(body)
    name, _, number = part.id.rpartition("#")
    path, start = (directory / name).resolve(), int(number) * _PART
    with suppress(FileNotFoundError):
        if path.is_relative_to(directory.resolve()) and digest_of(content := path.read_bytes()) == part.version:
            part = part.model_copy(update={"data": b64encode(content[start : start + _PART]).decode()})
    return part.model_dump_json()


def received_file(archive: Archive, device: str, name: str) -> bytes | None:
    """None unless all of it has arrived."""
    first, content = archive.record(FILE_PARTS, device, f"{name}#0"), b""
    for part_id in _part_ids(name, min(first.size, 2**28)) if first else ():
        part = archive.record(FILE_PARTS, device, part_id)
        if not (part and part.data):
            return None
        with suppress(ValueError):
            content += b64decode(part.data)
    return content if first and digest_of(content) == first.version else None


def _part_ids(name: str, size: int) -> list[str]:
    return [f"{name}#{number}" for number in range(-(-size // _PART))]
