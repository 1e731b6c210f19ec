"""Telling the shares that were traded from their worth in money. Exports call either one the volume."""

import numpy as np

from ...config.sources import ReaderOptions
from .layouts.headers import Column
from .layouts.table import Table

# The day's average price is usually within this share of its close.
_AVERAGE_PRICE = 0.03
_FEWEST_ROWS = 3


def shares_behind(table: Table, options: ReaderOptions, volume: Column, close: Column) -> Column:
    """Return the column that gives `volume` when multiplied by the price; without one, `volume` itself."""
    others = [c for c in table.columns if c.has_numbers and c not in (volume, close)]
    with np.errstate(all="ignore"):
        log_volume, log_close = (np.log(table.aside(column, options)) for column in (volume, close))
        for other in others:
            log_ratio = log_volume - np.log(table.aside(other, options))
            known = np.isfinite(log_ratio - log_close)
            if known.sum() >= _FEWEST_ROWS:
                miss = np.median(np.abs(log_ratio - log_close)[known])
                # At a price of about 1, a copy of the volume would fit as well.
                if miss < min(_AVERAGE_PRICE, np.median(np.abs(log_ratio[known])) / 2):
                    return other
    return volume
