"""What a forecast is of: which period, and whether its average or its close."""

import numpy as np
from numpy.typing import NDArray

from ..calendars.periods import MONTHS, Days
from .study import Study

_UNITS = {"monthly": "M8[M]", "annual": "M8[Y]"}


def period_names(frequency: str, ends: Days) -> NDArray[np.str_]:
    """Name the periods that end on these days: 2020, 2020-Q1, 2020-03, 2020-W12 or 2020-03-18."""
    dates = ends.astype("M8[D]")
    if frequency == "weekly":
        return np.array([f"{day:%G-W%V}" for day in dates.tolist()])
    if frequency == "quarterly":
        return np.array([f"{day.year}-Q{day.month // 3}" for day in dates.tolist()])
    return np.datetime_as_string(dates.astype(_UNITS.get(frequency, "M8[D]")))


def statistic(study: Study) -> str:
    """Say what a value of the sample is of its period. Where it came whole, only the kind can tell."""
    sample, kind = study.sample, study.settings.kind
    if kind in {"return", "volume"}:
        return "total"
    if sample.closes is not None or (kind == "commodity" and sample.frequency in MONTHS):
        return "average"
    return "close" if kind == "price" or (kind == "commodity" and sample.frequency == "daily") else "value"
