"""The TOML config."""

from firmware.config.files import ConfigError
from firmware.config.hardware import Trigger
from firmware.config.loading import load_config
from firmware.config.tables import Config, Method, Profile

__all__ = ["Config", "ConfigError", "Method", "Profile", "Trigger", "load_config"]
