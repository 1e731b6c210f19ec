"""The order of a MARST or MAR model, chosen once a year by BIC."""

import functools
import threading
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from ....config.marst import MarstSettings
from ....core.errors import DataError
from ....core.estimation.selection import Order, Selection
from ....core.forecasters.steady_marst import affordable
from ....core.models.mar import Mar
from ....core.models.marst import Marst

Family = type[Marst] | type[Mar]

#: With fewer observations than this before the current year, the choice uses all of them.
MIN_EARLIER_OBSERVATIONS = 60


@dataclass(frozen=True)
class Choice:
    selection: Selection
    sample_end: date
    notes: list[str]


def choose_order(
    family: Family,
    values: "pd.Series[float]",
    year_before: "pd.Series[float] | None",
    settings: MarstSettings,
) -> Choice:
    """Choose on the years before the last observation's, so that a backfill equals the scheduled runs.

    A window loses its oldest observation at every date, so it is taken as it stood at the year's start.
    """
    if year_before is None:
        new_year = np.datetime64(f"{values.index[-1].year:04}-01-01")
        earlier = values.iloc[: np.searchsorted(values.index.to_numpy(), new_year)]
        needed = max(MIN_EARLIER_OBSERVATIONS, family(*settings.max_order).min_observations)
    else:
        earlier, needed = year_before, min(MIN_EARLIER_OBSERVATIONS, len(values))
    if len(earlier) < needed:
        return _choose(family, values, settings, ["Chosen on all data, as earlier years hold too few."])
    try:
        return _choose(family, earlier, settings, [])
    except DataError as error:
        return _choose(family, values, settings, [f"Chosen on all data, as in earlier years {error}."])


def _choose(family: Family, values: "pd.Series[float]", settings: MarstSettings, notes: list[str]) -> Choice:
    r, s = settings.max_order if settings.search == "paper" else affordable(settings.max_order, len(values))
    while r + s > 2 and family(r, s).min_observations > len(values):
        r, s = (r - 1, s) if r >= s else (r, s - 1)
    if (r, s) != settings.max_order:
        notes = [*notes, f"The sample allows orders up to ({r},{s}) only."]
    lock, select = _selector(family, values.to_numpy(dtype=np.float64).tobytes(), (r, s))
    with lock:
        selection = select()
    return Choice(selection, values.index[-1].date(), notes)


@functools.lru_cache(maxsize=32)
def _selector(
    family: Family, values: bytes, max_order: Order
) -> tuple[threading.Lock, Callable[[], Selection]]:
    """The dates of one year share a selection: the first thread computes it, and the others wait."""
    return threading.Lock(), functools.cache(lambda: family.select(np.frombuffer(values), max_order))
