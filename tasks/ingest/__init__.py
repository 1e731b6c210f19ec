"""Fetching the sources, and merging what they deliver with the stored vintages."""

from .fetch import ingest
from .ingested import Ingested, add_to_batch

__all__ = ["Ingested", "add_to_batch", "ingest"]
