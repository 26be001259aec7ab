"""The bytes of one image to a frame."""

import io
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from PIL.ExifTags import Base

from acquisition.frame import Frame
from acquisition.images import dji, dji_sdk, flir, jpeg, optics
from acquisition.images.companions import AUTEL_THERMAL
from acquisition.images.limits import FormatError, check_size
from acquisition.images.metadata import Metadata, image_metadata
from acquisition.images.palettes import indexed_palette
from acquisition.images.radiometry import Scene, counts_to_celsius, doubts
from acquisition.images.raster import read_raster
from acquisition.images.values import TemperatureUnit, interpret, refuse_blank

_FORMATS = ["JPEG", "PNG", "TIFF", "BMP"]
_NO_OVERRIDE = (
    "emissivity, reflected temperature and distance apply only to radiometric files of FLIR and DJI, "
    "and are ignored for others"
)
_AUTEL_KELVIN_PER_COUNT = 0.1
_AUTEL_COUNTS = (2200, 3800)  # The median of any scene, in those steps.
_PREVIEW = (160, 128)


@dataclass(frozen=True)
class Decoder:
    """`timezone` is that of the camera's clock. `kelvin_per_count` scales 16-bit images that do not state it.

    `emissivity`, `reflected_temp` (°C), `distance` (metres) and `field_of_view` (degrees) replace the file's own.
    `temperature_unit` is that of float images. `dji_irp` is DJI's program, which is otherwise sought on the PATH.
    """

    timezone: tzinfo
    kelvin_per_count: float | None = None
    emissivity: float | None = None
    reflected_temp: float | None = None
    field_of_view: float | None = None
    distance: float | None = field(default=None, kw_only=True)
    temperature_unit: TemperatureUnit | None = field(default=None, kw_only=True)
    dji_irp: Path | None = field(default=None, kw_only=True)

    def still(self, source: str, data: bytes, *, is_photo: bool = False) -> Frame:
        """`is_photo` says that its name is a colour photo's. Raw counts in it would still go first."""
        segments = jpeg.read_segments(data) if data.startswith(jpeg.SIGNATURE) else None
        with Image.open(io.BytesIO(data), formats=_FORMATS) as image:
            if segments is None:
                return self.raster(source, image, data)
            container = flir.embedded_container(segments)
            if container and (raw := flir.read_container(container)):
                return self._described(self._flir(source, raw), image_metadata(image, self.timezone))
            if (counts := dji.raw_counts(segments)) is not None:
                metadata = image_metadata(image, self.timezone)
                return self._described(self._dji(source, data, segments, counts, metadata), metadata)
            if is_photo:
                image.draft("RGB", _PREVIEW)  # It may have 48 million pixels.
            palette = flir.read_palette(container) if container else None
            return replace(self.raster(source, image), palette=palette, is_photo=is_photo)

    def raster(self, source: str, image: Image.Image, data: bytes = b"") -> Frame:
        """The frame of an open picture. With the file's bytes as `data`, a 16-bit colour PNG keeps its depth."""
        check_size(*image.size)
        metadata = image_metadata(image, self.timezone)
        return replace(self.array(source, read_raster(image, data), None, metadata), palette=indexed_palette(image))

    def array(self, source: str, pixels: NDArray[Any], known: NDArray[np.bool_] | None, metadata: Metadata) -> Frame:
        """An 8-bit picture, or one band of deeper values."""
        notes: tuple[str, ...] = ()
        if pixels.dtype != np.uint8:
            scale = metadata.kelvin_per_count or _autels_scale(source, pixels, metadata) or self.kelvin_per_count
            pixels, notes = interpret(pixels, known, scale, self.temperature_unit)
        return self._described(self.uncalibrated(source, pixels, notes), metadata)

    def flir_frame(self, source: str, container: bytes) -> Frame:
        """One frame of a FLIR recording, in °C. `source` is its name in results."""
        if raw := flir.read_container(container):
            return self._flir(source, raw)
        raise FormatError("the FLIR data has no image")

    def uncalibrated(self, source: str, pixels: NDArray[Any], notes: tuple[str, ...] = ()) -> Frame:
        """Pixels that come with no Planck curve, so that no other emissivity can be applied to them."""
        warnings = (*notes, _NO_OVERRIDE) if self._overrides() else notes
        return Frame(source, pixels, warnings=warnings, field_of_view=self.field_of_view)

    def _flir(self, source: str, raw: flir.FlirImage) -> Frame:
        scene = replace(raw.scene, **self._overrides())
        return replace(
            self._measured(source, counts_to_celsius(raw.counts, raw.planck, scene), scene),
            time=raw.time and raw.time.replace(tzinfo=raw.time.tzinfo or self.timezone),
            palette=raw.palette,
            field_of_view=self.field_of_view or raw.field_of_view,
        )

    def _dji(
        self, source: str, data: bytes, segments: jpeg.Segments, counts: NDArray[np.uint16], metadata: Metadata
    ) -> Frame:
        """By DJI's own program if it is there, else by the open conversion if that holds, else as counts."""
        scene = replace(
            dji.read_scene(segments, metadata.position.height if metadata.position else None), **self._overrides()
        )
        notes: tuple[str, ...] = ()
        if program := dji_sdk.find_program(self.dji_irp):
            try:
                celsius, _ = interpret(
                    dji_sdk.measure(program, data, scene.radiometry), None, None, TemperatureUnit.CELSIUS
                )
                return self._measured(source, celsius, scene)
            except (dji_sdk.SdkError, FormatError) as error:
                notes = (f"{program} gave no temperatures: {error}",)
        if (linear := dji.linear_celsius(counts, segments, metadata.text(Base.Model), scene)) is None:
            return self.uncalibrated(source, counts, notes or (dji.COUNTS_WARNING,))
        return replace(self._measured(source, linear, scene, notes), approximate=True)

    def _measured(self, source: str, celsius: NDArray[np.float32], scene: Scene, notes: tuple[str, ...] = ()) -> Frame:
        refuse_blank(celsius)
        used = scene.radiometry
        warnings = (*notes, *doubts(used))
        return Frame(source, celsius, warnings=warnings, field_of_view=self.field_of_view, radiometry=used)

    def _overrides(self) -> dict[str, Any]:
        given = {"emissivity": self.emissivity, "reflected_temp": self.reflected_temp, "distance": self.distance}
        return {name: value for name, value in given.items() if value is not None}

    @staticmethod
    def _described(frame: Frame, metadata: Metadata) -> Frame:
        return replace(
            frame,
            time=metadata.time or frame.time,
            position=metadata.position,
            camera=metadata.camera,
            orientation=metadata.orientation,
            field_of_view=frame.field_of_view or optics.field_of_view(metadata.exif, frame.pixels.shape),
        )


def _autels_scale(source: str, counts: NDArray[Any], metadata: Metadata) -> float | None:
    """Its TIFFs do not state it. They are known by the maker's tag, or else by their names."""
    is_autels = "autel" in metadata.text(Base.Make).lower() or AUTEL_THERMAL.fullmatch(Path(source).stem)
    return _AUTEL_KELVIN_PER_COUNT if is_autels and _AUTEL_COUNTS[0] < np.median(counts) < _AUTEL_COUNTS[1] else None
