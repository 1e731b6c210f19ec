"""A portfolio's holdings, as its risk analysis needs them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import pandas as pd

from ...calendars.periods import to_day, to_index
from ...config import SeriesConfig
from ...config.sources import PortfolioSource
from .combine import holding_returns
from .derive import as_input
from .ingested import Ingested
from .vintages import Vintages


@dataclass(frozen=True)
class Holding:
    settings: SeriesConfig
    vintages: Vintages


def holdings_of(series: Ingested) -> tuple[Holding, ...]:
    """Return the holdings in the order of their weights; none unless the series is a portfolio."""
    inputs = series.inputs if isinstance(series.settings.source, PortfolioSource) else ()
    return tuple(Holding(one.settings, one.linked) for one in inputs)


def returns_of(holdings: Sequence[Holding], known_by: date) -> pd.DataFrame | None:
    """Return a column for each holding, with its simple returns between the portfolio's dates."""
    if not holdings:
        return None
    days, returns = holding_returns(
        [as_input(one.settings, one.vintages, to_day(known_by)) for one in holdings]
    )
    return pd.DataFrame(returns, to_index(days), [one.settings.id for one in holdings])
