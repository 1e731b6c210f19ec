"""A series as the analyses of a date see it: under that date's definition, and on that date's scale.

So neither an edit of the weights nor a split or a dividend changes what an earlier date is computed from.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import groupby

import numpy as np

from ...calendars.periods import to_day
from ...config.sources import PortfolioSource
from .combine import Combined
from .definitions import in_force
from .derive import LAST_DIGITS, follow, news_of, spliced
from .factors import is_rescalable
from .ingested import Ingested
from .linking import chain_linked, exact_rescalings, first_origin
from .vintages import Vintages


def versions(
    series: Ingested, dates: Sequence[date], as_known: bool
) -> Iterator[tuple[Ingested, list[date]]]:
    """Cut rising dates into stretches, and yield each with the series that its analyses are given."""
    for number, stretch in groupby(dates, partial(in_force, series.definitions)):
        defined = under_definition(series, number, as_known)
        # What was known on a date is on that date's scale already.
        if as_known or not is_rescalable(series.settings):
            yield defined, list(stretch)
        else:
            yield from _on_each_scale(defined, stretch)


def _on_each_scale(series: Ingested, dates: Iterable[date]) -> Iterator[tuple[Ingested, list[date]]]:
    rescalings = exact_rescalings(series.vintages)
    starts = [first_origin(one) + series.settings.lag_days for one in rescalings]
    for scale, stretch in groupby(dates, lambda day: bisect_right(starts, to_day(day))):
        later = rescalings[scale:]
        yield (
            replace(series, vintages=chain_linked(series.vintages, later)) if later else series,
            list(stretch),
        )


def under_definition(series: Ingested, number: int, as_known: bool = False) -> Ingested:
    """Return the series that one of its definitions would have made, had it always been in force."""
    if len(series.definitions) < 2:
        return series
    definitions, source = series.definitions[: number + 1], series.definitions[number].source
    inputs = tuple(series.parts[name] for name in source.inputs)

    def made_by(day: int) -> Combined:
        history = spliced(definitions, series.parts, series.settings.lag_days, day).histories[-1]
        return _as_stored(history, series.vintages.current())

    # A ratio's vintages tell its scoring of splits. A portfolio has none, and may have many definitions.
    if isinstance(source, PortfolioSource) and not as_known:
        days = news_of(series.parts.values())[-1:]
    else:
        days = news_of(inputs)
    vintages, _ = follow(Vintages(), made_by, days.tolist())
    settings = series.settings.model_copy(update={"source": source})
    return replace(series, settings=settings, vintages=vintages, inputs=inputs, definitions=(), parts={})


def _as_stored(history: Combined, stored: Vintages) -> Combined:
    """Take the last digits from the stored values, which earlier results were computed from."""
    _, in_history, in_stored = np.intersect1d(
        history.days, stored.days, assume_unique=True, return_indices=True
    )
    values = history.values.copy()
    same = np.isclose(values[in_history], stored.values[in_stored], rtol=LAST_DIGITS, atol=0)
    values[in_history[same]] = stored.values[in_stored[same]]
    return replace(history, values=values)
