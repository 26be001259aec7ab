"""The bytes of one image to a frame."""

import io
from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from acquisition.frame import Frame
from acquisition.images import dji, flir, jpeg, optics
from acquisition.images.limits import FormatError, check_size
from acquisition.images.metadata import Metadata, read_metadata
from acquisition.images.palettes import indexed_palette
from acquisition.images.radiometry import counts_to_celsius
from acquisition.images.raster import read_raster

_FORMATS = ["JPEG", "PNG", "TIFF", "BMP"]
_NO_OVERRIDE = "emissivity and reflected temperature apply only to FLIR radiometric files, and are ignored for others"


@dataclass(frozen=True)
class Decoder:
    """`timezone` is that of the camera's clock. `kelvin_per_count` scales 16-bit images that do not state it.

    `emissivity`, `reflected_temp` and `field_of_view` replace the file's own.
    """

    timezone: tzinfo
    kelvin_per_count: float | None = None
    emissivity: float | None = None
    reflected_temp: float | None = None
    field_of_view: float | None = None

    def still(self, source: str, data: bytes) -> Frame:
        segments = jpeg.read_segments(data) if data.startswith(jpeg.SIGNATURE) else None
        with Image.open(io.BytesIO(data), formats=_FORMATS) as image:
            if segments is None:
                return self.raster(source, image, data)
            container = flir.embedded_container(segments)
            if container and (raw := flir.read_container(container)):
                return self._described(self._calibrated(source, raw), read_metadata(image, self.timezone))
            if (counts := dji.raw_counts(segments)) is not None:
                frame = self.uncalibrated(source, counts, (dji.COUNTS_WARNING,))
                return self._described(frame, read_metadata(image, self.timezone))
            return replace(self.raster(source, image), palette=flir.read_palette(container) if container else None)

    def raster(self, source: str, image: Image.Image, data: bytes = b"") -> Frame:
        check_size(*image.size)
        metadata = read_metadata(image, self.timezone)
        pixels, notes = read_raster(image, data, metadata.kelvin_per_count or self.kelvin_per_count)
        frame = self.uncalibrated(source, _with_a_temperature(pixels), notes)
        return self._described(replace(frame, palette=indexed_palette(image)), metadata)

    def flir_frame(self, source: str, container: bytes) -> Frame:
        if raw := flir.read_container(container):
            return self._calibrated(source, raw)
        raise FormatError("the FLIR data has no image")

    def uncalibrated(self, source: str, pixels: NDArray[Any], notes: tuple[str, ...] = ()) -> Frame:
        """Pixels that come with no Planck curve, so that no other emissivity can be applied to them."""
        warnings = (*notes, _NO_OVERRIDE) if self._overrides() else notes
        return Frame(source, pixels, warnings=warnings, field_of_view=self.field_of_view)

    def _calibrated(self, source: str, raw: flir.FlirImage) -> Frame:
        celsius = counts_to_celsius(raw.counts, raw.planck, replace(raw.scene, **self._overrides()))
        return Frame(
            source,
            _with_a_temperature(celsius),
            time=raw.time and raw.time.replace(tzinfo=raw.time.tzinfo or self.timezone),
            palette=raw.palette,
            field_of_view=self.field_of_view or raw.field_of_view,
        )

    def _overrides(self) -> dict[str, Any]:
        given = {"emissivity": self.emissivity, "reflected_temp": self.reflected_temp}
        return {name: value for name, value in given.items() if value is not None}

    @staticmethod
    def _described(frame: Frame, metadata: Metadata) -> Frame:
        return replace(
            frame,
            time=metadata.time or frame.time,
            position=metadata.position,
            orientation=metadata.orientation,
            field_of_view=frame.field_of_view or optics.field_of_view(metadata.exif, frame.pixels.shape),
        )


def _with_a_temperature(pixels: NDArray[Any]) -> NDArray[Any]:
    if pixels.dtype == np.float32 and np.isnan(pixels).all():
        raise FormatError("no pixel has a valid temperature")
    return pixels
