"""The monitor and the backfill as plain calls, for notebooks and other schedulers. Neither needs Prefect."""

from .calls import backfill, monitor

__all__ = ["backfill", "monitor"]
