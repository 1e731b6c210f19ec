"""A series as the analyses of a date see it: under that date's definition, and on that date's scale.

So neither an edit of the weights nor a split or a dividend changes what an earlier date is computed from.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import cache, partial
from itertools import groupby

import numpy as np

from ...calendars.periods import to_day
from ...config.books import Fixed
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
    if series.book and (apart := series.book.lists_between_closes().keys() & set(dates)):
        # Each of these sees the last close with a list of its own.
        yield from ((series, [day]) for day in sorted(apart))
        dates = [day for day in dates if day not in apart]
    cuts = series.book.lists_that_show_splits() if series.book else []
    for _, stretch in groupby(dates, partial(bisect_right, cuts)):
        yield from _by_definition(series, list(stretch), as_known)


def _by_definition(
    series: Ingested, dates: list[date], as_known: bool
) -> Iterator[tuple[Ingested, list[date]]]:
    if not series.is_redefined and not exact_rescalings(series.vintages):
        yield series, dates
        return
    under = _definer(series, as_known)
    for number, stretch in groupby(dates, partial(in_force, series.definitions)):
        defined = under(number)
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
    return _definer(series, as_known)(number)


def under_each_definition(series: Ingested) -> list[Vintages]:
    """Return the vintages under each definition, or none for a series that was never redefined."""
    under = _definer(series, as_known=False)
    return (
        [under(number).vintages for number in range(len(series.definitions))] if series.is_redefined else []
    )


def _definer(series: Ingested, as_known: bool) -> Callable[[int], Ingested]:
    """Return `under_definition` for one series, whose definitions then share the work."""
    if not series.is_redefined:
        return lambda _: series
    stored = series.vintages.current()

    @cache
    def histories(known_by: int) -> list[Combined]:
        return spliced(series.definitions, series.parts, series.settings.lag_days, known_by).histories

    def under(number: int) -> Ingested:
        source = series.definitions[number].source
        inputs = tuple(series.parts[name] for name in source.inputs)
        # A ratio's vintages tell its scoring of splits. A portfolio has none, and may have many definitions.
        only_newest = isinstance(source, PortfolioSource) and not as_known
        days = news_of(series.parts.values())[-1:] if only_newest else news_of(inputs)
        vintages, _ = follow(
            Vintages(), lambda day: _as_stored(histories(day)[number], stored), days.tolist()
        )
        if isinstance(source, PortfolioSource):
            source = source.model_copy(
                update={"proxies": getattr(series.settings.source, "proxies", Fixed())}
            )
        settings = series.settings.model_copy(update={"source": source})
        return replace(
            series,
            settings=settings,
            vintages=vintages,
            inputs=inputs,
            definitions=(),
            parts={},
            beside={**series.beside, **series.parts},
        )

    return under


def _as_stored(history: Combined, stored: Vintages) -> Combined:
    """Take the last digits from the stored values, which earlier results were computed from."""
    _, in_history, in_stored = np.intersect1d(
        history.days, stored.days, assume_unique=True, return_indices=True
    )
    values = history.values.copy()
    same = np.isclose(values[in_history], stored.values[in_stored], rtol=LAST_DIGITS, atol=0)
    values[in_history[same]] = stored.values[in_stored[same]]
    return replace(history, values=values)
