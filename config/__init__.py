"""The validated model of foreshock.toml."""

from .load import ConfigError, load_config, series_config
from .model import Config, SeriesConfig

__all__ = ["Config", "ConfigError", "SeriesConfig", "load_config", "series_config"]
