"""The TOML config."""

from firmware.config.loading import ConfigError, load_config
from firmware.config.tables import Config, Method

__all__ = ["Config", "ConfigError", "Method", "load_config"]
