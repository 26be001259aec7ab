"""Recorded irradiance, inverter and weather logs, read as they were saved."""

from acquisition.logs.dates import DateOrder
from acquisition.logs.failures import FailureList, read_failures
from acquisition.logs.irradiance import IrradianceLog, read_irradiance_log
from acquisition.logs.mapping import ColumnRule
from acquisition.logs.plant import PlantLog, read_logs
from acquisition.logs.series import Series
from acquisition.logs.source import Column
from acquisition.logs.tables import Table, read_table

__all__ = [
    "Column",
    "ColumnRule",
    "DateOrder",
    "FailureList",
    "IrradianceLog",
    "PlantLog",
    "Series",
    "Table",
    "read_failures",
    "read_irradiance_log",
    "read_logs",
    "read_table",
]
