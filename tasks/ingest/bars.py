"""Giving a series that was stored without them its bars, its volumes and its listed splits."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ...calendars.periods import to_days
from ...sources import Reading
from ...sources.reading import BESIDE
from .merge import delivered_bars
from .vintages import Values, Vintages

if TYPE_CHECKING:
    from ...storage import Store

_STORED_ROWS = f"""
SELECT * EXCLUDE ({", ".join(BESIDE)}) FROM observation_vintages WHERE series_id = ?
ORDER BY date, known_from, recorded_at
"""


def _is_empty(columns: Values) -> NDArray[np.bool_]:
    # NumPy is several times as slow along the first axis of a narrow table.
    return np.array([np.isnan(column).all() for column in columns.T])


def complete(
    store: "Store", series_id: str, stored: Vintages, reading: Reading
) -> tuple[Vintages, pa.Table | None]:
    """Fill the columns that a series has never had beside its values, and return those rows for the commit.

    A bar or a volume was known when its close was, so it is no new vintage.
    """
    if reading.beside is None or not len(stored):
        return stored, None
    held = stored.bar_rows()
    new_columns = _is_empty(held) & ~_is_empty(reading.beside.to_numpy())
    if not new_columns.any():
        return stored, None
    newest = np.flatnonzero(np.append(np.diff(stored.days) > 0, True) & ~np.isnan(stored.values))
    _, in_held, in_delivery = np.intersect1d(
        stored.days[newest], to_days(reading.values.index), assume_unique=True, return_indices=True
    )
    bars = np.full((len(stored), len(BESIDE)), np.nan)
    bars[newest[in_held]] = delivered_bars(reading, in_delivery, stored.values[newest[in_held]])
    if not (gained := ~np.isnan(bars[:, new_columns]).all(axis=1)).any():
        return stored, None
    bars = np.where(new_columns, bars, held)
    rows = store.arrow(_STORED_ROWS, [series_id]).filter(gained)
    for name, values in zip(BESIDE, bars[gained].T, strict=True):
        rows = rows.append_column(name, pa.array(values))
    return replace(stored, bar_values=bars), rows
