"""The order of a MARST or MAR model: given in the settings, or chosen once a year by BIC."""

import functools
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from ...config.marst import MarstSettings
from ...core.errors import DataError
from ...core.estimation.fit import Fit
from ...core.estimation.selection import Candidate, Order, Selection
from ...core.models.mar import Mar
from ...core.models.marst import Marst
from .base import Row
from .rows import sentences

Family = type[Marst] | type[Mar]

#: With fewer observations than this before the current year, the choice uses all of them.
MIN_EARLIER_OBSERVATIONS = 60


@dataclass(frozen=True)
class Choice:
    selection: Selection
    sample_end: date
    notes: list[str]


def order_of(family: Family, values: "pd.Series[float]", settings: MarstSettings) -> Order:
    return settings.order or _yearly_choice(family, values, settings.max_order).selection.order


def order_rows(
    model: str, family: Family, values: "pd.Series[float]", settings: MarstSettings, fit: Fit
) -> Iterator[Row]:
    """Yield `order_selection`. An order that the settings fix is its own only candidate."""
    if settings.order:
        only = Candidate(*settings.order, fit.nobs, fit.loglik, fit.aic, fit.bic, fit.converged)
        choice = Choice(Selection((only,)), values.index[-1].date(), ["The settings fix the order."])
    else:
        choice = _yearly_choice(family, values, settings.max_order)
    order = choice.selection.order
    for r, s, nobs, loglik, aic, bic, converged in choice.selection.candidates:
        note = sentences(choice.notes if converged else [*choice.notes, "The search did not converge."])
        figures = {"nobs": nobs, "loglik": loglik, "aic": aic, "bic": bic}
        outcome = {"selected": (r, s) == order, "sample_end": choice.sample_end, "note": note}
        yield "order_selection", {"model": model, "spec": f"({r},{s})", **figures, **outcome}


def _yearly_choice(family: Family, values: "pd.Series[float]", max_order: Order) -> Choice:
    """Choose on the years before the last observation's, so that a backfill equals the scheduled runs."""
    earlier = values[pd.DatetimeIndex(values.index).year < values.index[-1].year]
    if len(earlier) < max(MIN_EARLIER_OBSERVATIONS, family(*max_order).min_observations):
        return _choose(family, values, max_order, ["Chosen on all data, as earlier years hold too few."])
    try:
        return _choose(family, earlier, max_order, [])
    except DataError as error:
        return _choose(family, values, max_order, [f"Chosen on all data, as in earlier years {error}."])


def _choose(family: Family, values: "pd.Series[float]", max_order: Order, notes: list[str]) -> Choice:
    r, s = max_order
    while r + s > 2 and family(r, s).min_observations > len(values):
        r, s = (r - 1, s) if r >= s else (r, s - 1)
    if (r, s) != max_order:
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
