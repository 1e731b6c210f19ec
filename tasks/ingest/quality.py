"""Doubts about a series' observations. They are reported; no value is ever altered."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from ...calendars.periods import LONGEST_HOLIDAY, Calendar, to_date, to_day
from ...config import SeriesConfig
from ...report.wording import figure
from ...sources import Finding
from ...sources.reading import counted
from ..prepare.resample import Periods
from ..prepare.returns import unit_doubt
from ..prepare.unit_slips import slip_positions
from .factors import common_factor, is_rescalable
from .frozen import frozen
from .merge import usual_change
from .rescalings import Restatement
from .vintages import Vintages

#: Of each kind of finding that can recur, only the newest are listed.
FINDINGS_PER_RULE = 20
#: A source is stale once this many observations are overdue, beyond a long holiday.
STALE_STEPS = 3
#: A revision is large from this many times the series' usual change between observations.
LARGE_REVISION = 2.0
# That usual change is taken from so many observations on each side of the revised one.
_NEIGHBOURS = 30
# Fewer revised values may share a factor by chance.
_FEWEST_RESCALED = 3
#: The rules that tell how the newest vintage differs from the one before.
REVISION_RULES = frozenset({"withdrawn", "rescaled", "revision", "large_revision"})


def check_quality(vintages: Vintages, settings: SeriesConfig, as_of: date) -> list[Finding]:
    """Check the observations from the series' start to its end or `as_of`."""
    last_day = to_day(min(as_of, settings.end or date.max))
    first, end = vintages.days.searchsorted([to_day(settings.start or date.min), last_day + 1])
    vintages = vintages[first:end]
    current = vintages.current()
    if not len(current):
        return []
    calendar = Calendar.of(current.days)
    return [
        *_staleness(current, calendar, settings, last_day),
        *_gaps(current, calendar),
        *_unit_slips(current, settings.kind),
        *(_doubtful_unit(current, calendar, settings) if settings.holds_returns else ()),
        *(_zero_volumes(current) if settings.kind == "volume" else ()),
        *_newest_revisions(vintages, current, settings),
    ]


def _staleness(
    current: Vintages, calendar: Calendar, settings: SeriesConfig, today: int
) -> Iterator[Finding]:
    usual = round(STALE_STEPS * calendar.step) + LONGEST_HOLIDAY + settings.lag_days
    allowed = settings.source.stale_after_days or usual
    last, age = to_date(current.days[-1]), today - current.days[-1]
    # The sample data sets are fixed, so they are never late.
    if settings.source.type == "sample":
        return
    if age > allowed:
        detail = (
            f"The last observation is of {last}, {age} days before {to_date(today)}; {allowed} are allowed."
        )
        yield Finding("stale", "warning", detail, last)
    else:
        yield from frozen(current.days, current.values, settings)


def _gaps(current: Vintages, calendar: Calendar) -> Iterator[Finding]:
    missing = calendar.missing(current.days)
    for gap in np.flatnonzero(missing)[-FINDINGS_PER_RULE:]:
        before, after = map(to_date, current.days[gap : gap + 2])
        detail = f"There is a gap of {counted(missing[gap], 'observation')} between {before} and {after}."
        yield Finding("gap", "warning", detail, to_date(calendar.after(current.days[gap : gap + 1])[0]))


def _unit_slips(current: Vintages, kind: str) -> Iterator[Finding]:
    for row in slip_positions(current.values, kind)[-FINDINGS_PER_RULE:]:
        day, (before, value) = to_date(current.days[row]), current.values[row - 1 : row + 1]
        detail = f"{day} is {value:.10g} after {before:.10g}, a likely slip of units; it is kept as it is."
        yield Finding("unit_slip", "warning", detail, day)


def _doubtful_unit(current: Vintages, calendar: Calendar, settings: SeriesConfig) -> Iterator[Finding]:
    if doubt := unit_doubt(Periods(current.days, current.values, current.days, calendar), settings):
        yield Finding("doubtful_unit", "warning", doubt)


def _zero_volumes(current: Vintages) -> Iterator[Finding]:
    for day in map(to_date, current.days[current.values == 0][-FINDINGS_PER_RULE:]):
        yield Finding(
            "zero_volume", "warning", f"The volume of {day} is zero; the analyses leave it out.", day
        )


def _newest_revisions(vintages: Vintages, current: Vintages, settings: SeriesConfig) -> Iterator[Finding]:
    """Describe the newest vintage from what is stored, so that a rerun tells of it again."""
    if len(current) == len(vintages):
        return
    newest = vintages.known_from == vintages.known_from.max()
    newest &= vintages.recorded == vintages.recorded[newest].max()
    previous = vintages.previous_values()
    name = f"The vintage of {to_date(vintages.known_from.max())}"
    if len(withdrawn := vintages.days[newest & np.isnan(vintages.values)]):
        detail = (
            f"{name} withdrew {counted(len(withdrawn), 'value')} from {to_date(withdrawn[0])} to "
            f"{to_date(withdrawn[-1])}; they remain in observation_vintages."
        )
        yield Finding("withdrawn", "warning", detail, to_date(withdrawn[0]))
    revised = newest & (np.abs(vintages.values - previous) > 0)
    if not revised.any():
        return
    days, old, new = vintages.days[revised], previous[revised], vintages.values[revised]
    summary = f"{name} revised {counted(len(days), 'value')}"
    if len(days) >= _FEWEST_RESCALED and (factor := common_factor(old, new)):
        detail = f"{summary} by a factor of {factor:.4g}, as a split or a new unit does."
        yield Finding("rescaled", "warning", detail, to_date(days[-1]))
        return
    if is_rescalable(settings) and (factor := Restatement(0, vintages[~newest].current(), current).factor):
        detail = f"{summary} by a factor of {factor:.4g}, as a dividend does."
        yield Finding("rescaled", "info", detail, to_date(days[-1]))
        return
    largest = int(np.argmax(np.abs(new - old)))
    day = to_date(days[largest])
    change = f"the value of {day} went from {_told_apart(old[largest], new[largest])}"
    yield Finding("revision", "info", f"{summary}; by the most, {change}.", day)
    row = int(np.searchsorted(current.days, days[largest]))
    usual = usual_change(current.values[max(row - _NEIGHBOURS, 0) : row + _NEIGHBOURS])
    if abs(new[largest] - old[largest]) > LARGE_REVISION * usual:
        detail = f"The source revised its past: {change}, where a usual step is {figure(usual)}."
        yield Finding("large_revision", "warning", detail, day)


def _told_apart(old: float, new: float) -> str:
    """Write both as the answers would, unless that hides the difference."""
    if figure(old) == figure(new):
        return f"{old:,.10g} to {new:,.10g}"
    return f"{figure(old)} to {figure(new)}"
