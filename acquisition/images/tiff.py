"""TIFFs of measurements, and GeoTIFFs, by tifffile. Pillow misreads some, and cannot read a part of one."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from typing import TYPE_CHECKING, Any, BinaryIO, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from acquisition.images.limits import DECODER_ERRORS, MAX_FILE_BYTES, FormatError, check_size
from acquisition.images.raster import fill_transparent

if TYPE_CHECKING:
    from tifffile import TiffFile, TiffPage

SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_NO_DATA, _ORIENTATION = 42113, 274
_ERRORS = (RuntimeError, IndexError, AttributeError, ZeroDivisionError, AssertionError, *DECODER_ERRORS)
_ORDERS: dict[str, Literal["little", "big"]] = {"<": "little", ">": "big"}
_ALPHAS = (1, 2)
_MIN_IS_WHITE, _PALETTE = 0, 3

# Its remarks name no file; what matters in them is reported here.
logging.getLogger("tifffile").setLevel(logging.CRITICAL)


class Window(NamedTuple):
    """Values with a band in their last axis, and where they are not empty."""

    bands: NDArray[Any]
    known: NDArray[np.bool_]

    def part(self, rows: slice, columns: slice) -> Window:
        return Window(self.bands[rows, columns], self.known[rows, columns])

    def pixels(self) -> NDArray[Any]:
        """One band of measurements, or an 8-bit picture in grey or BGR."""
        if self.bands.dtype == np.uint8:
            picture = np.array(self.bands[..., 0] if self.bands.shape[2] < 3 else self.bands[..., 2::-1])
        elif self.bands.shape[2] < 3 or (self.bands[..., 1:3] == self.bands[..., :1])[self.known].all():  # Grey.
            return np.array(self.bands[..., 0])
        elif self.bands.dtype == np.uint16:
            picture = (self.bands[..., 2::-1] >> 8).astype(np.uint8)
        else:
            raise FormatError("it has several bands that differ; save the thermal band alone")
        fill_transparent(picture, self.known)
        return picture


@contextmanager
def opened(file: BinaryIO) -> Iterator[TiffFile]:
    """Each codec has errors of its own, and they all become a FormatError."""
    import tifffile

    file.seek(0)
    try:
        with np.errstate(all="ignore"):  # A damaged tag may overflow its sums.
            tiff = tifffile.TiffFile(file, name="image", is_ome=False, is_lsm=False, is_ndpi=False, is_scanimage=False)
        with tiff:
            if not tiff.pages:
                raise FormatError("not a readable TIFF: it has no image")
            yield tiff
    except _ERRORS as error:
        raise FormatError(f"the TIFF is damaged or cut off ({error})") from None


def is_for_pillow(page: TiffPage) -> bool:
    """An ordinary picture, with its palettes and colour spaces."""
    return page.dtype is not None and page.dtype.itemsize == 1 and not page.is_geotiff


def frames(tiff: TiffFile, wanted: Callable[[int], bool]) -> Iterator[tuple[int | None, TiffPage]]:
    """With their numbers, or with None for a still. A preview or a mosaic's overviews do not make a recording."""
    tiff.pages.cache, tiff.pages.useframes = False, False
    first, file = tiff.pages.first, tiff.filehandle
    seen, page = {first.offset}, first
    for index in count():
        # tifffile takes a list of pages that is cut off for a shorter one, so the links are followed here.
        file.seek(page.offset)
        tags = int.from_bytes(file.read(tiff.tiff.tagnosize), _ORDERS[tiff.byteorder])
        file.seek(page.offset + tiff.tiff.tagnosize + tags * tiff.tiff.tagsize)
        link = int.from_bytes(file.read(tiff.tiff.offsetsize), _ORDERS[tiff.byteorder])
        following = _page_at(tiff, link, index + 1) if link and link not in seen else None
        if not index and (not link or (following and (following.shape != first.shape or not _is_frame(following)))):
            yield None, first
            return
        if wanted(index) and _is_frame(page):
            yield index, page
        if not link:
            return
        if not (page := following):  # type: ignore[assignment]
            raise FormatError(f"the TIFF is damaged or cut off at frame {index + 1}")
        seen.add(link)


def _page_at(tiff: TiffFile, offset: int, index: int) -> TiffPage | None:
    from tifffile import TiffPage

    with suppress(*_ERRORS):
        tiff.filehandle.seek(offset)
        page = TiffPage(tiff, index)
        return page if page.dtype is not None and page.dataoffsets else None
    return None


def _is_frame(page: TiffPage) -> bool:
    return not (page.is_reduced or page.is_mask)


def read_exif(file: BinaryIO, page: TiffPage) -> Image.Exif:
    """Pillow reads these tags whatever the pixels are. It does so lazily, and must be done while the file is open."""
    exif = Image.Exif()
    with suppress(*DECODER_ERRORS):
        file.seek(0)
        exif.bigtiff = page.parent.is_bigtiff
        exif.endian = page.parent.byteorder
        exif.load_from_fp(file, page.offset)
    return exif


def read_window(page: TiffPage, rows: slice, columns: slice) -> Window:
    """Only the tiles or strips that it touches are read."""
    planes, depth, _, _, samples = page.shaped
    if page.dtype is None or page.dtype.kind not in "uif" or depth != 1 or planes * samples > 8:
        raise FormatError("its pixels are of a kind that is not read here")
    bands = np.zeros((rows.stop - rows.start, columns.stop - columns.start, planes, samples), page.dtype)
    known = np.zeros(bands.shape[:2], bool)
    for plane, top, left, block in _blocks(page, rows, columns):
        block = block[max(rows.start - top, 0) : rows.stop - top, max(columns.start - left, 0) : columns.stop - left]
        top, left = max(top - rows.start, 0), max(left - columns.start, 0)
        place = np.s_[top : top + block.shape[0], left : left + block.shape[1]]
        bands[place][:, :, plane], known[place] = block, True
    return _without_empty(page, Window(bands.reshape(*known.shape, -1), known))


def read_whole(page: TiffPage, index: int | None) -> Window:
    """Turned as a viewer shows it. `index` is its number in a recording."""
    height, width = page.shaped[2:4]
    check_size(width, height)
    try:
        window = read_window(page, slice(0, height), slice(0, width))
    except (FormatError, *_ERRORS):
        if index is None:
            raise
        raise FormatError(f"the TIFF is damaged or cut off at frame {index}") from None
    code = page.tags.valueof(_ORIENTATION, 1)
    across, down = (-1 if code in codes else 1 for codes in ((2, 3, 7, 8), (3, 4, 6, 7)))
    flipped = window.part(slice(None, None, down), slice(None, None, across))
    return Window(*(each.swapaxes(0, 1) for each in flipped)) if code in (5, 6, 7, 8) else flipped


def _blocks(page: TiffPage, rows: slice, columns: slice) -> Iterator[tuple[int, int, int, NDArray[Any]]]:
    """Each one's plane, top, left and pixels."""
    planes, _, height, width, samples = page.shaped
    file, size = page.parent.filehandle, page.dtype.itemsize if page.dtype else 1
    if page.is_final and not page.is_tiled and planes == 1:  # Plain rows, even if they are all one strip.
        for row in range(rows.start, rows.stop):
            file.seek(page.dataoffsets[0] + (row * width + columns.start) * samples * size)
            line = file.read_array(
                page.parent.byteorder + np.dtype(page.dtype).char, (columns.stop - columns.start) * samples
            )
            yield 0, row, columns.start, line.reshape(1, -1, samples)
        return
    tall, wide = (page.tilelength, page.tilewidth) if page.is_tiled else (min(page.rowsperstrip, height), width)
    if tall * wide * samples * size > MAX_FILE_BYTES:
        raise FormatError(f"one of its strips is past the limit of {MAX_FILE_BYTES >> 20} MB; save it with tiles")
    down, across = math.ceil(height / tall), math.ceil(width / wide)
    for plane in range(planes):
        for row in range(rows.start // tall, math.ceil(rows.stop / tall)):
            for column in range(columns.start // wide, math.ceil(columns.stop / wide)):
                index = (plane * down + row) * across + column
                offset, length = page.dataoffsets[index], page.databytecounts[index]
                if offset + length > file.size:
                    raise FormatError("the TIFF is cut off")
                if length:  # A mosaic leaves its empty tiles out.
                    file.seek(offset)
                    block = page.decode(file.read(length), index, jpegtables=page.jpegtables)[0]
                    yield plane, row * tall, column * wide, np.asarray(block)[0]


def _without_empty(page: TiffPage, window: Window) -> Window:
    bands, known = window
    extras = page.extrasamples
    # Some mosaic tools do not say that their second band is alpha.
    if (extras and extras[-1] in _ALPHAS) or (bands.shape[2] == 2 and np.unique(bands[..., 1]).size <= 2):
        bands, known = bands[..., :-1], known & (bands[..., -1] > 0)
    with suppress(ValueError, TypeError), np.errstate(all="ignore"):
        known = known & (bands != np.array(float(page.tags.valueof(_NO_DATA, "nan")), _widened(bands))).any(axis=2)
    if page.photometric == _PALETTE and page.colormap is not None:
        bands = (page.colormap.T[bands[..., 0]] >> 8).astype(np.uint8)
    elif page.photometric == _MIN_IS_WHITE and bands.dtype == np.uint8:
        bands = 255 - bands
    return Window(bands, known & np.isfinite(bands[..., 0]))


def _widened(values: NDArray[Any]) -> np.dtype[Any]:
    """A marker is written in decimals, and must be rounded as the pixels were."""
    return values.dtype if values.dtype.kind == "f" else np.dtype(float)
