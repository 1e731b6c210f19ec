"""The default bubble verdict: a rise that chance would seldom give in five years of watching."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...calendars.periods import to_date
from ...core.errors import DataError
from ...core.forecasters.fixed_prices import last_fixed
from ...core.stattests.bubble_watch import FLOOR, Bubble, BubbleWatch, watch_bubble
from ...report.wording import figure
from ..rows import p_text
from ..study import Row, Study
from ..verdict_row import verdict_row
from .forecasters.seasons import annual_cycle
from .marst import marst_fit, marst_reading
from .tables import LEAST_GAIN

YEARS = 5

_SIMULATED = (
    f"Without the annual cycle. The p-value is that of the largest statistic at a high in {YEARS} years, "
    "on paths that keep the series' own volatility."
)
_NOT_SIMULATED = f"Without the annual cycle. Only a statistic above {FLOOR} at a new high gets a p-value."


def robust_rows(study: Study) -> Iterator[Row]:
    """Yield the test, the row of `bubbles` and the verdict."""
    test = {"model": "random_walk", "test": "bsadf_watch"}
    watch, row = study.shared(bubble_watch), bubble_row(study)
    yield "bubbles", row
    if isinstance(watch, DataError):
        yield "tests", test | {"note": f"No test: {watch}."}
        yield verdict_row(study, "bubble", "none", f"No bubble can be called: {watch}.")
        return
    note = _NOT_SIMULATED if watch.p_value is None else _SIMULATED
    yield "tests", {**test, "statistic": watch.statistic, "robust_p_value": watch.p_value, "note": note}
    found = _active(study, row) if watch.bubble else _quiet(study, watch)
    verdict, cautions = ("active", ["That does not say when it will turn."]) if watch.bubble else ("none", [])
    yield verdict_row(study, "bubble", verdict, *found, *_scope(study), cautions=(*cautions, *_doubts(study)))


def bubble_watch(study: Study) -> BubbleWatch | DataError:
    """Watch the observations from `_first_free` on, to which the result's positions refer."""
    first, period = study.shared(_first_free), max(1, round(YEARS * study.sample.per_year))
    try:
        return watch_bubble(study.shared(annual_cycle).adjusted.to_numpy()[first:], period)
    except DataError as error:
        return (
            DataError(f"the {_subject(study)} was often fixed until lately, and {error}") if first else error
        )


def _first_free(study: Study) -> int:
    """Return where the years of a fixed price end. Among flat months, any small step looks explosive."""
    return last_fixed(study.sample.levels.to_numpy(), study.sample.per_year)


def bubble_row(study: Study) -> dict[str, Any]:
    """Return the row of `bubbles`, which the alerts follow."""
    sample, watch = study.sample, study.shared(bubble_watch)
    bubble = None if isinstance(watch, DataError) else watch.bubble
    row = {"date": sample.last_date, "value": sample.last_level, "active": bubble is not None}
    return row | _course(study, bubble) if bubble else row


def _course(study: Study, bubble: Bubble) -> dict[str, Any]:
    first = study.shared(_first_free)
    days, levels = study.sample.days[first:], study.sample.levels.to_numpy()[first:]
    adjusted = study.shared(annual_cycle).adjusted.to_numpy()[first:]
    start, peak, last = adjusted[[bubble.start, bubble.peak, -1]]
    return {
        "since": to_date(days[bubble.called]),
        "p_value": bubble.p_value,
        "start_date": to_date(days[bubble.start]),
        "start_value": float(levels[bubble.start]),
        "peak_date": to_date(days[bubble.peak]),
        "peak_value": float(levels[bubble.peak]),
        "given_back": float((peak - last) / (peak - start)),
    }


def _rise(study: Study, row: dict[str, Any]) -> str:
    start, peak, last = row["start_value"], row["peak_value"], row["value"]
    # Percentages need a true zero, which a sea level lacks.
    relative = study.sample.transform == "log" and last > start
    change = f", a rise of {100 * (last / start - 1):,.0f} %" if relative else ""
    text = f"has gone from {figure(start)} on {row['start_date']} to {figure(last)}{change}"
    if last < peak:
        text += f", after a peak of {figure(peak)} on {row['peak_date']}"
    return text


def _active(study: Study, row: dict[str, Any]) -> Iterator[str]:
    yield f"A bubble since {row['since']}: the {_subject(study)} {_rise(study, row)}."
    yield (
        f"On {row['since']} it was rising faster than chance explains, even over {YEARS} years of watching "
        f"(BSADF, {p_text(row['p_value'])})."
    )
    yield _marst_view(study)


def _marst_view(study: Study) -> str:
    try:
        fit, reading = study.shared(marst_fit), study.shared(marst_reading)
    except DataError as error:
        return f"MARST can't describe it: {error}."
    model = f"MARST{fit.spec}"
    if not fit.converged:
        return f"{model} can't describe it, since the fit did not converge."
    if fit.params["alpha"] < LEAST_GAIN:
        return f"{model} can't size it, since its trend is only a straight line (alpha = 0)."
    if reading["bubble"] <= 0:
        return f"{model} puts the whole rise down to its trend."
    trend = float(study.sample.to_level(np.array(reading["value"] - reading["bubble"])))
    stance = "also reads" if reading["active"] and reading["noncausal"] > 0 else "does not itself read"
    return f"{model} would put the {_subject(study)} at {figure(trend)} by its trend, and {stance} a bubble."


def _quiet(study: Study, watch: BubbleWatch) -> Iterator[str]:
    yield f"No bubble: the {_subject(study)} is not rising faster than chance explains."
    if watch.p_value is None:
        yield f"BSADF is {watch.statistic:.2f}{', but not at a new high' * (watch.statistic > FLOOR)}."
    else:
        yield (
            f"It is at a new high with a BSADF of {watch.statistic:.2f}, but chance gives as much too often "
            f"in {YEARS} years of watching ({p_text(watch.p_value)})."
        )


def _scope(study: Study) -> Iterator[str]:
    if seasons := study.shared(annual_cycle):
        yield "An annual cycle was taken out first."
    elif seasons.refusal:
        yield seasons.refusal
    if first := study.shared(_first_free):
        yield f"The test starts on {to_date(study.sample.days[first])}, as values were often fixed before."


def _doubts(study: Study) -> Iterator[str]:
    if study.sample.slips:
        yield f"The value of {study.sample.slips[-1]} is a likely unit slip, which distorts the test."


def _subject(study: Study) -> str:
    return "price" if study.settings.is_price else "level"
