"""Your own forecasters, and rolling forecasts with their scores, without a store or a server."""

from ..registry.protocol import Forecaster, Request
from .cross_validation import cross_validate

__all__ = ["Forecaster", "Request", "cross_validate"]
