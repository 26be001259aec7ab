"""The plant's own procedures and rates, and what a loss is worked out from."""

from pydantic import Field

from firmware.config.base import ConfigPath, Table


class Maintenance(Table):
    catalogue: ConfigPath | None = None  # laid over the one in the package
    routines: bool = True  # whether the service raises them
    module_watts: float | None = Field(None, gt=0, le=2000)  # where there is no [module]
    specific_yield: float | None = Field(None, gt=0, le=4000)  # kWh a year for each kW of modules
