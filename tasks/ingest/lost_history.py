"""Whether a series holds much less history than it once did."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from ...calendars.periods import to_date, to_day
from ...config import SeriesConfig
from ...sources import Finding
from .vintages import Vintages

# So many values may go as corrections.
_CORRECTIONS = 2
# Without keep_history a source may deliver a moving window, whose length varies by less than this share.
_WINDOW_VARIES = 0.25


def lost_history(vintages: Vintages, settings: SeriesConfig, as_of: date) -> Iterator[Finding]:
    """Tell of the loss until the values are back, or the series' `start` leaves them out."""
    last_day = to_day(min(as_of, settings.end or date.max))
    first, end = vintages.days.searchsorted([to_day(settings.start or date.min), last_day + 1])
    vintages = vintages[first:end]
    if not (withdrawn := np.isnan(vintages.values)).any():
        return
    gained = np.isnan(vintages.previous_values()).astype(np.int64) - withdrawn
    _, delivery = np.unique(vintages.recorded, return_inverse=True)
    most, held = int(np.bincount(delivery, gained).cumsum().max()), vintages.current()
    kept = settings.source.keep_history
    if most - len(held) <= max(_CORRECTIONS, 0 if kept else _WINDOW_VARIES * most):
        return
    detail = f"History was lost: the series had {most} values, and has {len(held)}."
    if kept:
        cut = len(held) and held.days[0] > vintages.days[0]
        setting = f"start = {to_date(held.days[0])}" if cut else "keep_history = false"
        detail += f" Restore the source, or accept the loss with {setting}."
    yield Finding("lost_history", "error" if kept else "warning", detail)
