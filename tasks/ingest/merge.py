"""What a delivery adds to the stored vintages."""

from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...calendars.periods import Calendar, Days, days_of, to_date, to_day, to_days
from ...config import SeriesConfig
from ...sources import Reading, SourceError
from ...sources.reading import BAR
from .factors import JITTER, common_factor, exact_factor, factors_beside, is_rescalable
from .vintages import Values, Vintages

# Stored history is judged by the shared dates next to it.
_SEAM = 24
# With fewer shared dates, a shift of level can't be told from a few revisions.
_ENOUGH_TO_COMPARE = 6
# A figure with no more decimals than this was published as it stands, so any change in it is meant.
_PUBLISHED_DECIMALS = 3


def new_rows(stored: Vintages, reading: Reading, settings: SeriesConfig, today: date) -> Vintages:
    """Return the values that are new, revised or withdrawn, or raise if the delivery looks cut off."""
    recorded = int(stored.recorded.max(initial=0)) + 1
    providers = _providers_rows(stored, reading.vintages, recorded)
    known = stored + providers
    held = known.current()
    days, values = to_days(reading.values.index), reading.values.to_numpy()
    stamp = _known_from(known, settings.source.known_from or reading.published, today), recorded
    bars = None if reading.beside is None else reading.beside.to_numpy()
    delivered = _stamped(days, values, bars, *stamp)
    if _is_same(held, delivered[: len(held)]):
        # The usual morning: the file has only grown. The rows are copied, so that the reading can go.
        return providers + delivered[np.arange(len(held), len(days))]
    _, in_held, in_delivery = np.intersect1d(held.days, days, assume_unique=True, return_indices=True)

    changed = np.ones(len(days), dtype=bool)
    changed[in_delivery] = _is_revised(held.values[in_held], values[in_delivery])
    written = values
    if reading.beside is not None:
        stand = ~changed[in_delivery]
        written, bars, changed[in_delivery[stand]] = _with_bars(
            reading, held[in_held[stand]], in_delivery[stand]
        )
    added = providers + _stamped(
        days[changed], written[changed], bars if bars is None else bars[changed], *stamp
    )
    if len(in_held) == len(held):
        return added
    dropped, shared = held[np.delete(np.arange(len(held)), in_held)], held[in_held]
    kept = _may_stay(dropped.days, reading, settings, today)
    is_split = any(to_day(split) > held.days[-1] for split in reading.splits)
    if kept.any() and (factor := _known_factor(shared.values, values[in_delivery], settings, is_split)):
        history, beside = dropped[kept], None
        if history.bar_values is not None:
            new_bars = shared.bar_rows() * np.nan if bars is None else bars[in_delivery]
            beside = history.bar_values * factors_beside(shared.bar_rows(), new_bars, factor)
        added += _stamped(history.days, factor * history.values, beside, *stamp)
    elif is_split or _on_another_scale(shared.values[:_SEAM], values[in_delivery][:_SEAM]):
        kept[:] = False
    withdrawn = dropped.days[~kept]
    return added + _stamped(withdrawn, np.full(len(withdrawn), np.nan), None, *stamp)


def _is_same(held: Vintages, delivered: Vintages) -> bool:
    if not (np.array_equal(held.days, delivered.days) and np.array_equal(held.values, delivered.values)):
        return False
    old, new = held.bar_rows(), delivered.bar_values
    return new is None or bool(((old == new) | np.isnan(new)).all())


def _stamped(days: Days, values: Values, bars: Values | None, known_from: int, recorded: int) -> Vintages:
    return Vintages(days, np.full(len(days), known_from), np.full(len(days), recorded), values, bars)


def _may_stay(dropped: Days, reading: Reading, settings: SeriesConfig, today: date) -> NDArray[np.bool_]:
    """Mark those of the days that a delivery lacks which are history, or raise if it looks cut off."""
    if not (settings.source.keep_history and reading.dated):
        return np.zeros(len(dropped), dtype=bool)
    days = to_days(reading.values.index)
    # A date in the future was a typing error, not history.
    redated = _is_redated(dropped, days) | (dropped > to_day(today))
    # Earlier releases stored an unfinished last period as a whole one, and some bars a day early.
    redated |= np.isin(dropped, days_of(reading.void))
    _check_not_cut(dropped[~redated], days, reading.reaches)
    return ~redated


def _known_factor(old: Values, new: Values, settings: SeriesConfig, is_split: bool) -> float | None:
    """Return the factor that puts the history before the shared dates on the delivery's scale."""
    if not is_rescalable(settings):
        return None
    factor = exact_factor(old, new) or exact_factor(old[:_SEAM], new[:_SEAM])
    # Where the file lists a split, a date or two are enough to give its factor.
    return factor or (common_factor(old, new) if is_split else None)


def _with_bars(reading: Reading, held: Vintages, rows: Days) -> tuple[Values, Values, NDArray[np.bool_]]:
    """Return the delivery's values and bars, and which of `rows`, whose `held` values stand, has a new bar.

    A part of a bar that is no longer delivered stays, as history does.
    """
    assert reading.beside is not None
    values, bars = reading.values.to_numpy(copy=True), reading.beside.to_numpy(copy=True)
    old, new = held.bar_rows(), delivered_bars(reading, rows, held.values)
    values[rows], bars[rows] = held.values, np.where(np.isnan(new), old, new)
    differs = ~np.isnan(new) & (np.isnan(old) | _is_revised(old, new))
    return values, bars, np.asarray(differs.any(axis=1))


def delivered_bars(reading: Reading, rows: Days, held: Values) -> Values:
    """Return some rows' bars on the scale of their held values, and NaN where those are revised."""
    assert reading.beside is not None
    values, bars = reading.values.to_numpy()[rows], reading.beside.to_numpy()[rows]
    revised = _is_revised(held, values)
    jittered = ~revised & (held != values)
    prices = bars[:, : len(BAR)]
    prices[jittered] = prices[jittered] / values[jittered, None] * held[jittered, None]
    bars[revised] = np.nan
    return bars


def _is_revised(held: Values, delivered: Values) -> NDArray[np.bool_]:
    """Mark the changes that are more than rounding noise. Small ones add up, as the held value stays."""
    revised: NDArray[np.bool_] = delivered != held
    old, new = held[revised], delivered[revised]
    published = (old == old.round(_PUBLISHED_DECIMALS)) & (new == new.round(_PUBLISHED_DECIMALS))
    revised[revised.copy()] = published | (np.abs(new - old) > JITTER * np.abs(old))
    return revised


def _known_from(known: Vintages, stated: date | None, today: date) -> int:
    """Date a vintage as stated, unless that would put it behind one that is stored or in the future."""
    newest = int(known.known_from.max(initial=to_day(date.min)))
    if stated and newest < to_day(stated) <= to_day(today):
        return to_day(stated)
    return max(to_day(today), newest)


def _providers_rows(stored: Vintages, periods: pd.DataFrame | None, recorded: int) -> Vintages:
    """Return those of a provider's own revisions that change a value and are not stored yet."""
    if periods is None:
        return Vintages()
    days, known_from = (to_days(pd.DatetimeIndex(periods[name])) for name in ("date", "known_from"))
    rows = Vintages() + Vintages(days, known_from, np.full(len(days), recorded), periods["value"].to_numpy())
    previous = rows.previous_values()
    repeats = (rows.values == previous) | (np.isnan(rows.values) & np.isnan(previous))
    held = pd.MultiIndex.from_arrays([rows.days, rows.known_from]).isin(
        pd.MultiIndex.from_arrays([stored.days, stored.known_from])
    )
    return rows[~repeats & ~held]


def _is_redated(dropped: Days, days: Days) -> NDArray[np.bool_]:
    """Mark the days that a new release moved a little, as satellite records do, lest they count twice."""
    after = np.minimum(np.searchsorted(days, dropped), len(days) - 1)
    distance = np.minimum(np.abs(days[after] - dropped), np.abs(days[np.maximum(after - 1, 0)] - dropped))
    return np.asarray(distance < Calendar.of(days).step / 2)


def _check_not_cut(dropped: Days, days: Days, reaches: date | None) -> None:
    """A date that comes without a value is no sign of a cut: Yahoo blanks its last bar for some hours."""
    if len(dropped) and dropped[-1] > max(int(days[-1]), to_day(reaches or date.min)):
        raise SourceError(
            f"the data end on {to_date(days[-1])}, but the stored ones reach {to_date(dropped[-1])}, so the "
            "file looks cut off or out of date; if it is right, set keep_history = false"
        )


def _on_another_scale(old: Values, new: Values) -> bool:
    """Tell whether joining old history to the new values would put a false jump in the series."""
    if common_factor(old, new):
        return True
    return len(new) >= _ENOUGH_TO_COMPARE and bool(np.median(np.abs(new - old)) > usual_change(new))


def usual_change(values: Values) -> float:
    """Return the median size of the changes that are not zero."""
    changes = np.abs(np.diff(values))
    return float(np.median(changes[changes > 0])) if changes.any() else 0.0
