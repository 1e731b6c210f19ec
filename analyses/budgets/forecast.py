"""The `budgets` analysis: each budget's average as it is expected after each observation."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from ...calendars.periods import to_day
from ...core.compiling.jit import Matrix
from ...core.errors import DataError
from ...core.forecasting.scores import PERCENTILES, pit
from ..forecast_columns import NAMED_PERCENTILES, OVERFLOW
from ..prices.renewal import renewals
from ..prices.renewal_notes import doubts, reason_to_withhold
from ..rows import sentences, seven_digits
from ..study import Columns, Study
from . import MONTHS_AHEAD
from .span import Span

#: A daily series that starts so many days into a span has missed only a weekend and a holiday.
_OPENING_DAYS = 4
_TOO_FAR = f"It is forecast once its end is at most {MONTHS_AHEAD} months ahead."
_EMPTY = "No observation of the series falls into its span."

Arrays = dict[str, Any]


def budgets(study: Study) -> Iterator[Columns]:
    if not study.settings.budgets:
        raise DataError("the series has no budgets; add the key budgets, or take this analysis out")
    parts = [
        part
        for renewal in renewals(study)
        for budget in study.settings.budgets
        for part in _of_span(Span(study, renewal, budget))
    ]
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    quantiles = columns["quantiles"]
    offsets = np.arange(len(quantiles) + 1) * len(PERCENTILES)
    missing = pa.array(np.isnan(quantiles[:, 0]))
    yield (
        "budgets",
        {
            **columns,
            **{f"q{percent:02}": quantiles[:, percent - 1] for percent in NAMED_PERCENTILES},
            "quantiles": pa.ListArray.from_arrays(offsets, quantiles.ravel(), mask=missing),
            "note": pa.array(columns["note"], pa.string()),
        },
    )


def _of_span(span: Span) -> Iterator[Arrays]:
    """Yield each model's rows. The ensemble has one at every origin, and a rival where it has a forecast."""
    obstacles = _obstacles(span)
    nothing = np.full((len(obstacles), len(PERCENTILES)), np.nan)
    is_open = np.equal(obstacles, np.array(None)) & (span.left() > 0)
    for model in span.renewal.models if is_open.any() else ["ensemble"]:
        rest = np.where(is_open[:, None], span.rest(model), np.nan) if is_open.any() else nothing
        rows = _rows(span, model, rest, obstacles)
        wanted = ~np.isnan(rows["quantiles"][:, 0]) | (model == "ensemble")
        yield {name: values[wanted] for name, values in rows.items()}


def _obstacles(span: Span) -> "np.typing.NDArray[np.object_]":
    """Return by origin why the budget has no figures at all, or None."""
    sample, budget, months = span.study.sample, span.budget, span.renewal.period.sample.calendar
    found = np.full(len(span.origins), None)
    found[span.so_far()[0] + span.left() == 0] = _EMPTY
    months_ahead = months.period(np.array([to_day(budget.to)])) - months.period(sample.days[span.origins])
    found[months_ahead > MONTHS_AHEAD] = _TOO_FAR
    if sample.days[0] - to_day(budget.from_) >= max(sample.calendar.step, _OPENING_DAYS):
        found[:] = f"Its span starts before the series does, on {sample.levels.index[0]:%Y-%m-%d}."
    return found


def _rows(span: Span, model: str, rest: Matrix, obstacles: "np.typing.NDArray[np.object_]") -> Arrays:
    budget, (seen, total), left = span.budget, span.so_far(), span.left()
    price = np.nan if budget.price is None else budget.price
    count = np.where(np.equal(obstacles, np.array(None)), seen + left, np.nan)
    is_open = np.isfinite(count) & (left > 0)
    withheld = _reason_to_withhold(span) if model == "ensemble" and is_open.any() else None
    quantiles = seven_digits((total[:, None] + left[:, None] * rest) / count[:, None])
    is_given = np.asarray(np.isfinite(quantiles).all(axis=1)) & (withheld is None)
    quantiles[~is_given] = np.nan
    final = np.where(left == 0, total / count, np.nan)
    notes = [
        sentences(filter(None, (None if given else withheld or OVERFLOW, doubt))) if asked else obstacle
        for asked, given, obstacle, doubt in zip(
            is_open, is_given, obstacles, doubts(span.study, span.renewal, model), strict=True
        )
    ]
    columns: Arrays = {
        "at": span.renewal.at,
        "name": budget.name,
        "model": model,
        "from_date": np.datetime64(budget.from_),
        "to_date": np.datetime64(budget.to),
        "price": price,
        "realised": total / np.where(np.isfinite(count) & (seen > 0), seen, np.nan),
        "share_realised": seen / count,
        "mean": np.where(is_given, quantiles.mean(axis=1), final),
        "p_above": np.where(is_given, 1 - pit(quantiles, price), np.heaviside(final - price, 0)),
        "break_even": (price * count - total) / np.where(left > 0, left, np.nan),
        "note": np.array(notes, dtype=object),
    }
    by_origin = {name: np.broadcast_to(values, len(seen)) for name, values in columns.items()}
    return by_origin | {"quantiles": quantiles}


def _reason_to_withhold(span: Span) -> str | None:
    return next(filter(None, (reason_to_withhold(span.renewal, h) for h in span.horizons)), None)
