"""A finding's full pictures: files beside the device's store, which go to the office after all else."""

import re
from contextlib import suppress
from enum import StrEnum
from pathlib import Path

from firmware.records.finding import FINDINGS
from sync import Archive, Store
from sync.files import queue_files, received_file, undelivered_files, unqueued_files

_ALL = "evidence/*.jpg"


class PictureKind(StrEnum):
    THERMAL = "thermal"
    VISIBLE = "visible"


def picture_path(store: Path, finding_id: str, view: PictureKind) -> Path:
    return store / "evidence" / f"{finding_id}.{view}.jpg"


def finding_of(picture: Path) -> str:
    return picture.name.rsplit(".", 2)[0]


def queue_older_pictures(store: Store, most: int | None = None) -> None:
    queue_files(store, unqueued_files(store, _ALL)[:most])


def still_to_deliver(store: Store, *, with_pictures: bool) -> set[str]:
    """The ids of the findings of which something has not reached the office."""
    return store.undelivered(FINDINGS).union(map(finding_of, undelivered_files(store, _ALL) if with_pictures else ()))


def read_picture(archive: Archive, device: str, finding_id: str, view: PictureKind) -> bytes | None:
    """From a device's store or an office's. None also for an id that would not be safe as a file's name."""
    if not re.fullmatch(r"[\w-]+", finding_id, re.ASCII):
        return None
    if isinstance(archive, Store) and device == archive.device_id:
        with suppress(OSError):
            return picture_path(archive.directory, finding_id, view).read_bytes()
    return received_file(archive, device, picture_path(Path(), finding_id, view).as_posix())
