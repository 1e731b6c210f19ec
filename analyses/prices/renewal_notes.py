"""What should make a reader doubt a renewed forecast."""

import numpy as np

from ...calendars.periods import to_date
from ..rows import sentences
from ..study import Study
from .forecast_rows import reason_to_withhold as reason_at_start
from .forecast_rows import repeats_warning
from .forecasters.ensemble import fit_notes
from .forecasters.jump_note import jump_note
from .renewal import Renewal

NO_RISK = "The daily risk model has no figure for this day, so the range is the ensemble's alone."


def reason_to_withhold(one: Renewal, horizon: int) -> str | None:
    """A forecast that was absurd at the period's start is not renewed."""
    prepared = one.outlook.percentiles(one.behind + horizon)
    return reason_at_start(one.period, one.behind + horizon, prepared, one.period.sample.to_level(prepared))


def doubts(study: Study, one: Renewal, model: str) -> list[str | None]:
    """Return a note or None for each origin."""
    sample, positions = study.sample, study.origins[one.at]
    levels = sample.levels.to_numpy()[positions]
    notes: list[list[str]] = [[] for _ in positions]
    if one.period.sample.transform == "log" or one.period.sample.target != sample.target:
        for row in np.flatnonzero(levels <= 0):
            notes[row].append(
                f"The price of {levels[row]:g} on {to_date(sample.days[positions[row]])} has no log, "
                "so the days to come start from the last positive one."
            )
    if one.futures and model != "last_price":
        for parts, left_out in zip(notes, one.futures.notes, strict=True):
            parts += [left_out] if left_out else []
    if model != "ensemble":
        return [sentences(parts) for parts in notes]
    if sample.frequency == "daily":
        for row in np.flatnonzero(np.isnan(one.recent.deviation[:, 0])):
            notes[row].append(NO_RISK)
    of_fit = _of_fit(one)
    return [sentences([*parts, *of_fit]) for parts in notes]


def _of_fit(one: Renewal) -> tuple[str, ...]:
    jumps = jump_note(one.period, one.fit.score_driven._likelihood.jumps)
    return tuple(filter(None, (*jumps, *fit_notes(one.period, one.fit), one.period.shared(repeats_warning))))
