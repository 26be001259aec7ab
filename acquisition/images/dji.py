"""DJI's radiometric JPEG: raw counts, which only DJI's closed SDK can turn into temperatures."""

import numpy as np
from numpy.typing import NDArray

from acquisition.images.jpeg import APP3, APP4, Segments

COUNTS_WARNING = (
    "DJI raw counts have no open conversion to °C, so there are no temperatures; to get them, convert the files "
    "to float TIFF in °C with the DJI Thermal SDK (dji_irp -a measure --measurefmt float32 gives the values)"
)

# The counts have no header and the JPEG may be an enlargement, so only their length tells the sensor.
_SENSORS = {2 * rows * columns: (rows, columns) for rows, columns in ((512, 640), (1024, 1280))}


def raw_counts(segments: Segments) -> NDArray[np.uint16] | None:
    """None when the JPEG holds none."""
    for marker in (APP3, APP4):  # The XT S alone uses APP4.
        if shape := _SENSORS.get(sum(map(len, segments[marker]))):
            return np.frombuffer(b"".join(segments[marker]), "<u2").reshape(shape).astype(np.uint16)
    return None
