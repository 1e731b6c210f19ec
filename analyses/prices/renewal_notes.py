"""What should make a reader doubt a renewed forecast."""

from collections.abc import Iterator

import numpy as np

from ...calendars.periods import to_date
from ..rows import sentences
from ..study import Study
from .forecast_rows import reason_to_withhold as reason_at_start
from .forecast_rows import repeats_warning
from .forecasters.ensemble import fit_notes
from .forecasters.jump_note import jump_note
from .renewal import Renewal

#: In usual changes: a move that is named as a jump, and an expected return that is told of.
JUMP, NOTABLE = 8, 4

NO_RISK = "The daily risk model has no figure for this day, so the range is the ensemble's alone."


def reason_to_withhold(one: Renewal, horizon: int) -> str | None:
    """A forecast that was absurd at the period's start is not renewed."""
    sample, prepared = one.period.sample, one.outlook.percentiles(one.behind + horizon)
    if sample.target == "return":
        # The daily sum of the returns and the sample's differ by a constant.
        prepared = prepared + sample.last_value - one.outlook.start
    return reason_at_start(one.period, one.behind + horizon, prepared, sample.to_level(prepared))


def doubts(study: Study, one: Renewal, model: str) -> list[str | None]:
    """Return a note or None at each origin."""
    notes = [[_no_log(study, one, position)] for position in study.origins[one.at]]
    if one.futures and model != "last_price":
        for parts, left_out in zip(notes, one.futures.notes, strict=True):
            parts.append(left_out)
    if model == "ensemble":
        of_fit = _of_fit(one)
        for row, parts in enumerate(notes):
            parts += [*_of_day(study, one, row), *of_fit]
    return [sentences(filter(None, parts)) for parts in notes]


def _no_log(study: Study, one: Renewal, position: int) -> str | None:
    sample, periods = study.sample, one.period.sample
    price = sample.levels.to_numpy()[position]
    if price > 0 or not (periods.transform == "log" or periods.target != sample.target):
        return None
    return (
        f"The price of {price:g} on {to_date(sample.days[position])} has no log, "
        "so the days to come start from the last positive one."
    )


def _of_day(study: Study, one: Renewal, row: int) -> Iterator[str]:
    sample, recent, position = study.sample, one.recent, study.origins[one.at[row]]
    if abs(recent.change[row]) > JUMP * recent.usual[row] and sample.target == "level":
        before, after = sample.levels.to_numpy()[position - 1 : position + 1]
        yield f"It jumped from {before:.5g} to {after:.5g} on {to_date(sample.days[position])}."
    if abs(recent.passing[row, -1]) > NOTABLE * recent.usual[row]:
        yield "Such moves have seldom lasted in this series, so much of the latest is expected to pass."
    if sample.frequency == "daily" and np.isnan(recent.deviation[row, 0]):
        yield NO_RISK


def _of_fit(one: Renewal) -> tuple[str, ...]:
    jumps = jump_note(one.period, one.fit.score_driven._likelihood.jumps)
    return tuple(filter(None, (*jumps, *fit_notes(one.period, one.fit), one.period.shared(repeats_warning))))
