"""The analysis `risk`: volatility, value at risk and expected shortfall, from each day's close."""

from collections.abc import Iterator

import numpy as np

from ...core.errors import DataError
from ...core.quotes.splits import split_name
from ...core.risk.forecast import forecast_risk
from ...core.risk.history import History
from ...core.risk.standing import standing
from ...core.risk.tails import Array
from ..study import Columns, Study
from .books.rows import book_rows
from .columns import Notes, risk_columns


def risk(study: Study) -> Iterator[Columns]:
    settings = study.settings.risk
    if study.book is not None:
        yield from book_rows(study.book, study.origins, settings)
        return
    history = _history(study)
    found = forecast_risk(history, study.origins, settings.horizons, settings.confidences)
    notes = _split_notes(study.splits[study.origins])
    yield "risk", risk_columns(found, standing(history, study.origins), notes)


def _history(study: Study) -> History:
    sample, settings = study.sample, study.settings
    if not (settings.is_price or settings.kind == "return"):
        raise DataError(
            f'risk is a loss in percent, which needs a price or a return, not kind "{settings.kind}"'
        )
    if sample.frequency != "daily":
        raise DataError(f"risk needs daily observations, but these are {sample.frequency}")
    dates, levels = sample.days.astype("M8[D]"), sample.levels.to_numpy()
    if settings.kind == "return":
        return History.of_returns(dates, levels / 100)
    opens, highs, lows = study.bars.T
    return History.of_prices(dates, levels, opens, highs, lows, study.splits)


def _split_notes(splits: Array) -> Notes:
    notes = np.full(len(splits), None)
    notes[splits != 0] = [
        f"The day's move is taken for {split_name(ratio)}." for ratio in np.exp(splits[splits != 0])
    ]
    return notes
