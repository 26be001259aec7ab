"""The plant's own procedures and rates, and what a loss is worked out from."""

from pathlib import Path

from pydantic import Field, field_validator

from firmware.config.base import ConfigPath, Settings
from firmware.config.catalogue import load_catalogue


class MaintenanceSettings(Settings):
    catalogue: ConfigPath | None = None  # laid over the one in the package
    routines: bool = True  # whether the service raises them
    module_watts: float | None = Field(None, gt=0, le=2000)  # where there is no [module]
    specific_yield: float | None = Field(None, gt=0, le=4000)  # kWh a year for each kW of modules

    @field_validator("catalogue")
    @classmethod
    def _is_sound(cls, path: Path) -> Path:
        """Read now, since a mistake that first showed in flight would keep findings from being stored."""
        load_catalogue(path)
        return path
