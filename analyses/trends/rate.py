"""The `trend` analysis."""

from collections.abc import Iterator

from ...calendars.periods import to_date
from ...core.errors import TooShortError
from ...core.stattests.trend_rate import PARTS, trend_rate
from ..prices.forecasters.seasons import annual_cycle
from ..study import Row, Study

#: Over less, an annual cycle can't be told from a trend.
FEWEST_YEARS = 3
_DAYS_A_YEAR = 365.25


def trend(study: Study) -> Iterator[Row]:
    days = study.sample.days
    years = (days - days[0]) / _DAYS_A_YEAR
    if len(days) < (needed := max(PARTS, round(FEWEST_YEARS * study.sample.per_year))):
        raise TooShortError("a trend per year", needed, len(days))
    found = trend_rate(years, study.shared(annual_cycle).adjusted.to_numpy())
    is_relative = study.sample.transform == "log"
    scale = 100 if is_relative else 1
    rates = {"per_year": scale * found.rate, "low": scale * found.low, "high": scale * found.high}
    yield "trends", {"since": to_date(days[0]), "in_percent": is_relative, **rates}
