"""Checking what the score-driven model is given beside the series."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...compiling.jit import Vector
from ...errors import DataError
from ...inputs import as_vector, median
from .likelihood import Inputs

Leaders: TypeAlias = ArrayLike | Mapping[str, ArrayLike]

DAYS_PER_YEAR = 365.25
_SHORTEST_MONTH = 28


def checked_inputs(
    y: ArrayLike, values: Vector, closes: ArrayLike | None, x: Leaders | None, seasons: bool
) -> Inputs:
    index = y.index if isinstance(y, pd.Series) else None
    years = years_of(index)
    gaps = None if closes is None else _lined_up(closes, index, len(values), "closes") - values
    leaders = {}
    for name, column in () if x is None else _columns(x).items():
        leaders[name] = _lined_up(column, index, len(values), f"x[{name!r}]")
        if not leaders[name].any():
            raise DataError(f"x[{name!r}] never moves; leave it out")
    if years is None:
        return Inputs(np.arange(len(values)) / 12, False, gaps, leaders)
    return Inputs(years, seasons, gaps, leaders)


def years_of(index: "pd.Index | None") -> Vector | None:
    """Return the times in years, with all months equally long; None for a series without dates."""
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if not isinstance(index, pd.DatetimeIndex):
        return None
    moments = (index if index.tz is None else index.tz_localize(None)).to_numpy()
    days = moments.astype("datetime64[s]").astype(np.int64) / 86_400
    months = moments.astype("datetime64[M]").astype(np.int64)
    by_month = median(np.diff(days)) >= _SHORTEST_MONTH and np.diff(months).all()
    return np.asarray(months / 12 if by_month else days / DAYS_PER_YEAR)


def _columns(x: Leaders) -> dict[str, ArrayLike]:
    if isinstance(x, Mapping | pd.DataFrame):
        return {str(name): column for name, column in x.items()}
    if isinstance(x, pd.Series):
        return {str(x.name or "x1"): x}
    table = np.asarray(x)
    return {f"x{i + 1}": column for i, column in enumerate(table.reshape(len(table), -1).T)}


def _lined_up(column: ArrayLike, index: "pd.Index | None", length: int, what: str) -> Vector:
    try:
        values = as_vector(column)
    except DataError as error:
        raise DataError(f"{what}: {error}") from None
    if len(values) != length:
        raise DataError(f"{what} has {len(values)} rows, but the series has {length}")
    if index is not None and isinstance(column, pd.Series) and not column.index.equals(index):
        raise DataError(f"{what} has other dates than the series; reindex it to the series' dates")
    return values
