"""The `running_crash_watch` analysis: the ensemble's figure again at each observation within a month."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa

from ...calendars.periods import Calendar
from ...core.compiling.jit import Indices
from ...core.crashes.inputs import Floats, inputs_of
from ...core.crashes.running import running_inputs, steady_levels, steady_prices
from ...core.crashes.watch import figures_of
from ...core.renewal.running import still_due
from ...report.wording import amount, plain
from ..study import Columns, Study
from .forecast import ensemble_columns, ensemble_model, is_in_sample, prices_of

_MONTHS = Calendar.named("monthly")


def running_crash_watch(study: Study) -> Iterator[Columns]:
    months, prices = _MONTHS.period(study.sample.days), prices_of(study)
    for whole in study.periods:
        # On its last calendar day a month is whole, and `crash_watch` itself has that origin.
        at = whole.at[study.days[whole.at] > whole.study.sample.days[-1]]
        for month in np.unique(months[study.origins[at]]):
            within = at[months[study.origins[at]] == month]
            # A day's level depends on the month's earlier days, whether or not they are origins.
            days = np.arange(np.searchsorted(months, month), study.origins[within[-1]] + 1)
            columns = _month_so_far(study, whole.study, prices, days)
            rows = {name: values[study.origins[within] - days[0]] for name, values in columns.items()}
            words = {name: pa.array(rows[name], pa.string()) for name in ("level", "detail", "note")}
            yield "crash_watch", rows | words | {"at": within, "model": "ensemble", "renewed": True}


def _month_so_far(study: Study, whole: Study, prices: Floats, positions: Indices) -> dict[str, Any]:
    """Return the columns for each of a month's observations, given the whole months before it."""
    days, earlier = study.sample.days[positions], prices_of(whole)
    expected = _expected(study, whole, prices, positions)
    columns = ensemble_columns(whole, running_inputs(earlier, expected), days)
    at_start = figures_of(inputs_of(earlier).at(np.array([-1])), ensemble_model(whole))["level"][0]
    levels = steady_levels(at_start, columns["probability"])
    details = [
        detail and detail + _about_the_month(study, day, price, level, reached)
        for detail, day, price, level, reached in zip(
            columns["detail"], days.astype("M8[D]").tolist(), expected, levels, columns["level"], strict=True
        )
    ]
    renewed = {"price": expected, "level": levels, "detail": np.array(details, dtype=np.object_)}
    return columns | renewed | {"in_sample": is_in_sample(days)}


def _expected(study: Study, whole: Study, prices: Floats, positions: Indices) -> Floats:
    """Return the month's price as it looks after each observation."""
    sample, steady = study.sample, steady_prices(prices, positions)
    if study.settings.kind == "return":
        # The two indices start on different days.
        month_end = max(np.searchsorted(sample.days, whole.sample.days[-1], "right") - 1, 0)
        return np.asarray(steady * prices_of(whole)[-1] / prices[month_end])
    if whole.sample.closes is None:
        return steady
    days = sample.days[positions]
    left = still_due(sample.days, days, _MONTHS.last_day(_MONTHS.period(days)), sample.calendar)
    return np.asarray((prices[positions].cumsum() + left * steady) / (np.arange(len(days)) + 1 + left))


def _about_the_month(study: Study, origin: date, price: float, level: str, reached: str) -> str:
    at = "" if study.settings.kind == "return" else f", at {amount(price)}"
    text = f" {origin:%B} counts as it looks so far{at}."
    if level != reached:
        text += f" The level stays {level} until the month ends or the chance is clearly lower."
    return plain(text)
