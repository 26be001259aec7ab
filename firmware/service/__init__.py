"""The service: devices and watched folders in, records out. Sending runs beside it and never holds it up."""

from firmware.service.devices import Devices
from firmware.service.loop import Service, ServiceResult

__all__ = ["Devices", "Service", "ServiceResult"]
