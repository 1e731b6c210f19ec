"""The monitor, the backfill and what-if as plain calls, for notebooks and other schedulers. No Prefect."""

from .calls import backfill, monitor
from .what_if import WhatIf

__all__ = ["WhatIf", "backfill", "monitor"]
