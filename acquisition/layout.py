"""A plant's layout from GeoJSON: a polygon for each module or table, named by its properties."""

import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from acquisition.documents import MAX_NESTING
from acquisition.errors import InputError
from acquisition.json_stream import JsonStream
from acquisition.text import read_pieces, spelling_warnings

_MOST_DIGITS = 7
_NAMES = ("module", "block", "row", "string", "unit", "table")
_SYNONYMS = {"module": ("module", "name", "id"), "unit": ("unit", "inverter")}


@dataclass(frozen=True)
class Part:
    """A module or a table. `ring` is open, in longitude and latitude, and empty if the part's place is unknown."""

    name: str
    ring: tuple[tuple[float, float], ...] = ()
    block: str | None = None
    row: str | None = None
    string: str | None = None
    unit: str | None = None
    table: str | None = None
    column: int | None = None
    tier: int | None = None


def read_layout(path: Path) -> list[Part]:
    """In the file's order. Points and lines, such as roads and cables, are passed over."""
    return list(stream_layout(path))


def stream_layout(path: Path) -> Iterator[Part]:
    """As `read_layout`, without ever holding the whole file. It may raise after it has given parts."""
    is_empty, doubtful = True, dict[bool, str]()  # The first name that is not ASCII, and the first that is damaged.
    for number, feature in enumerate(_features(path), 1):
        try:
            parts = list(_parts(feature, number))
        except (AttributeError, IndexError, KeyError, OverflowError, TypeError, ValueError):
            raise InputError(path, f"feature {number} is not a polygon in degrees of longitude and latitude") from None
        for part in parts:
            for name in (part.name, part.block, part.row, part.string, part.unit, part.table):
                if name and not name.isascii():
                    doubtful.setdefault("\ufffd" in name, name)
            is_empty = False
            yield part
    if is_empty:
        raise InputError(path, "the layout holds no polygons")
    if doubts := spelling_warnings(path, doubtful.values()):
        raise InputError(path, doubts[0])  # Findings are stored under these names for good.


def _features(path: Path) -> Iterator[Any]:
    document = JsonStream(read_pieces(path))
    try:
        yield from document.items("features")
    except InputError:
        raise
    except MemoryError:
        raise InputError(path, "is too large for this computer's memory") from None
    except RecursionError:
        raise InputError(path, f"is nested past the limit of {MAX_NESTING} levels") from None
    except ValueError as error:
        raise InputError(path, f"not valid GeoJSON: {error}") from None
    if not document.has_list:
        raise InputError(path, "expected a GeoJSON FeatureCollection")


def _parts(feature: Mapping[str, Any], number: int) -> Iterator[Part]:
    geometry = feature["geometry"] or {}
    if geometry.get("type") not in ("Polygon", "MultiPolygon"):
        return
    given = {"id": feature.get("id")} | {key.lower(): value for key, value in (feature.get("properties") or {}).items()}
    name, block, row, string, unit, table = (_text(given, key) for key in _NAMES)
    column, tier = (_count(_text(given, key)) for key in ("column", "tier"))
    for polygon in [geometry["coordinates"]] if geometry["type"] == "Polygon" else geometry["coordinates"]:
        ring = tuple(dict.fromkeys((float(point[0]), float(point[1])) for point in polygon[0]))
        if len(ring) < 3 or not all(abs(longitude) <= 180 and abs(latitude) <= 90 for longitude, latitude in ring):
            raise ValueError
        yield Part(
            name or _name_in(table, column, tier) or str(number), ring, block, row, string, unit, table, column, tier
        )


def _name_in(table: str | None, column: int | None, tier: int | None) -> str | None:
    return table and table + (f"-C{column}" if column else "") + (f"-T{tier}" if tier else "")


def _count(text: str | None) -> int | None:
    """Other programs' files may have a property of the same name that is no count."""
    return int(text) if text and text.isdecimal() and len(text) < _MOST_DIGITS else None


def _text(properties: Mapping[str, Any], key: str) -> str | None:
    value = next((properties[name] for name in _SYNONYMS.get(key, (key,)) if properties.get(name) is not None), "")
    # GIS programs write whole numbers as 3.0.
    text = str(int(value) if isinstance(value, float) and value.is_integer() else value)
    text = text.replace("\0", "").encode(errors="replace").decode()
    return " ".join(unicodedata.normalize("NFC", text).split()) or None
