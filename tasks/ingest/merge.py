"""What a delivery adds to the stored vintages."""

from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...calendars.periods import Calendar, Days, to_date, to_day, to_days
from ...config.sources import AnySource
from ...sources import Reading, SourceError
from ...sources.reading import BAR, BESIDE, PARTIAL_DAY
from .vintages import Values, Vintages

# Stored history is judged by the shared dates next to it.
_SEAM = 24
# A common factor is a change of scale from this size on: beyond a dividend's adjustment, below a split's.
_SMALLEST_RESCALING = 0.02
# One or two shared dates may simply have been revised. They show a split only from three for two.
_FEW_DATES, _SMALLEST_SPLIT = 3, 1.45
# With fewer shared dates, a shift of level can't be told from a few revisions.
_ENOUGH_TO_COMPARE = 6
# Values that a provider computes anew in single precision differ by up to this share on each request.
_JITTER = 5e-6
# A figure with no more decimals than this was published as it stands, so any change in it is meant.
_PUBLISHED_DECIMALS = 3


def new_rows(stored: Vintages, reading: Reading, source: AnySource, today: date) -> Vintages:
    """Return the values that are new, revised or withdrawn, or raise if the delivery looks cut off."""
    recorded = int(stored.recorded.max(initial=0)) + 1
    providers = _providers_rows(stored, reading.vintages, recorded)
    known = stored + providers
    held = known.current()
    days, values = to_days(reading.values.index), reading.values.to_numpy()
    _, in_held, in_delivery = np.intersect1d(held.days, days, assume_unique=True, return_indices=True)

    changed = np.ones(len(days), dtype=bool)
    changed[in_delivery] = _is_revised(held.values[in_held], values[in_delivery])
    written, bars = values, None
    if reading.beside is not None:
        stand = ~changed[in_delivery]
        written, bars, changed[in_delivery[stand]] = _with_bars(
            reading, held[in_held[stand]], in_delivery[stand]
        )
    dropped = np.delete(held.days, in_held)
    if source.keep_history and reading.dated and len(dropped):
        # A date in the future was a typing error, not history.
        redated = _is_redated(dropped, days) | (dropped > to_day(today))
        # Earlier releases stored an unfinished last day as a whole one.
        partial = [to_day(f.date) for f in reading.findings if f.rule == PARTIAL_DAY and f.date]
        redated |= np.isin(dropped, partial) & (dropped > days[-1])
        _check_not_cut(dropped[~redated], days)
        split_since = any(to_day(split) > held.days[-1] for split in reading.splits)
        if not (split_since or _on_another_scale(held.values[in_held][:_SEAM], values[in_delivery][:_SEAM])):
            dropped = dropped[redated]

    new_days = np.concatenate([days[changed], dropped])
    known_from = _known_from(known, source.known_from or reading.published, today)
    return providers + Vintages(
        new_days,
        np.full(len(new_days), known_from),
        np.full(len(new_days), recorded),
        np.concatenate([written[changed], np.full(len(dropped), np.nan)]),
        None
        if bars is None
        else np.concatenate([bars[changed], np.full((len(dropped), len(BESIDE)), np.nan)]),
    )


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
    revised[revised.copy()] = published | (np.abs(new - old) > _JITTER * np.abs(old))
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


def _check_not_cut(dropped: Days, days: Days) -> None:
    if len(dropped) and dropped[-1] > days[-1]:
        raise SourceError(
            f"the data end on {to_date(days[-1])}, but the stored ones reach {to_date(dropped[-1])}, so the "
            "file looks cut off or out of date; if it is right, set keep_history = false"
        )


def _on_another_scale(old: Values, new: Values) -> bool:
    """Tell whether joining old history to the new values would put a false jump in the series."""
    if common_factor(old, new):
        return True
    return len(new) >= _ENOUGH_TO_COMPARE and bool(np.median(np.abs(new - old)) > usual_change(new))


def common_factor(old: Values, new: Values) -> float | None:
    """Return the factor by which most values were multiplied, as by a split or a new unit."""
    usable = (old != 0) & (new != 0)
    ratios = new[usable] / old[usable]
    if not len(ratios) or (factor := float(np.median(ratios))) <= 0:
        return None
    size = abs(np.log(factor))
    smallest = _SMALLEST_RESCALING if len(ratios) >= _FEW_DATES else np.log(_SMALLEST_SPLIT)
    scatter = np.quantile(np.abs(ratios / factor - 1), 0.75)
    return factor if size > smallest and scatter < min(size / 10, _SMALLEST_RESCALING) else None


def usual_change(values: Values) -> float:
    """Return the median size of the changes that are not zero."""
    changes = np.abs(np.diff(values))
    return float(np.median(changes[changes > 0])) if changes.any() else 0.0
