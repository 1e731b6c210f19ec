"""Providers and the file reader."""

from .errors import SourceError
from .reader import read_series
from .reading import Finding, Reading

__all__ = ["Finding", "Reading", "SourceError", "read_series"]
