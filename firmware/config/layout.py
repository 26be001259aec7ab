"""Where the modules stand, and what they are called."""

from typing import Self

from pydantic import Field, model_validator

from firmware.config.base import ConfigPath, Count, Positive, Settings

_MOST_MODULES = 500_000


class LayoutSettings(Settings):
    """Either a GeoJSON `file`, or equal rows that start at the front left corner as one faces the modules."""

    file: ConfigPath | None = None
    rows: Count | None = None
    columns: Count | None = None
    tiers: Count = 1
    latitude: float | None = Field(None, ge=-89, le=89)
    longitude: float | None = Field(None, ge=-180, le=180)
    module_width: Positive = 1.0  # metres along the row, with the gap
    module_depth: Positive = 1.6  # metres across the row, as seen from above
    row_pitch: Positive | None = None
    modules_per_string: Count | None = None
    block: str | None = None
    cart: bool = False
    gps_error: float = Field(2.5, ge=0.02, le=10)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.rows is None) != (self.columns is None) or (self.latitude is None) != (self.longitude is None):
            raise ValueError("give rows with columns, and latitude with longitude")
        if self.file and self.rows:
            raise ValueError("give either a file, or rows and columns")
        if self.cart and not (self.file or self.rows):
            raise ValueError("a cart needs a file, or rows and columns, to follow")
        if self.latitude is not None and (self.rows or 1) > 1 and self.row_pitch is None:
            raise ValueError("give row_pitch, the metres from one row's front edge to the next one's")
        if (self.rows or 0) * (self.columns or 0) * self.tiers > _MOST_MODULES:
            raise ValueError(f"a layout holds at most {_MOST_MODULES} modules")
        return self
