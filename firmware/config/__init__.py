"""The TOML config."""

from firmware.config.hardware import Trigger
from firmware.config.loading import ConfigError, load_config
from firmware.config.tables import Config, Method, Profile

__all__ = ["Config", "ConfigError", "Method", "Profile", "Trigger", "load_config"]
