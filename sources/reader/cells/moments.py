"""Moments, which fall on a date only once a time zone is chosen: epoch times, and times with an offset."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...reading import Finding, remark
from .grid import spread
from .shapes import Cells, Mask, Rows
from .spellings import spelling

_HOUR, _DAY = 3600, 86_400
# An epoch time from 1973 to 2286 has 9 or 10 digits in seconds, and three more for each finer unit.
_SECONDS_DIGITS, _FINEST_DIGITS = 10, 19
_WHOLE = re.compile(r"(-?)(0{1,19})(?:\.0+)?")
_WITH_OFFSET = re.compile(r"0000-00-00[Tt ]00:00(?::00(?:\.0+)?)? ?(?:[Zz]|UTC|[+-]00(?::?00)?)")
_ISO_RANGE = re.compile(rf"{_WITH_OFFSET.pattern}(/| [-–] )")
_ADVICE = 'set timezone to the zone of the market, such as "Asia/Tokyo"'


def as_dates(cells: Cells, zone: str | None) -> tuple[Cells, list[Finding]]:
    """Write each moment as its date in a zone. Without one, epoch times are in UTC and others stay."""
    epochs = cells.where(lambda shape: (form := spelling(shape)) and "epoch" in form.spans)
    if epochs.sum() > cells.where(spelling).sum() / 2:
        rows = cells.where(_WHOLE.fullmatch)
        seconds = _epoch_seconds(cells)[rows]
        if not _passes_1970(seconds):
            rows, seconds = epochs, _epoch_seconds(cells, each_its_unit=True)[epochs]
        note = remark(f"The dates are epoch times, read in UTC; for local dates, {_ADVICE}.")
        return _written(cells, rows, seconds, zone), [] if zone else _east_of_utc(seconds) or [note]
    if cells.where(_ISO_RANGE.match).any():
        cells = Cells(pc.replace_substring_regex(cells.texts, r"^(\d{4}-\d\d-\d\d.*?)(/| [-–] ).*", r"\1"))
    rows = cells.where(_WITH_OFFSET.fullmatch)
    if not rows.any():
        return cells, []
    if not zone:
        sample = cells.texts.filter(rows).take(spread(int(rows.sum())))
        in_utc = sample.filter(pc.match_substring_regex(sample, r"(?i)(z|utc|\+00(:?00)?)$"))
        return cells, _east_of_utc(_iso_seconds(in_utc)[0])
    seconds, valid = _iso_seconds(cells.texts.filter(rows))
    # A cell that is no moment stays as it is, to be refused by its line.
    rows[rows.copy()] = valid
    return _written(cells, rows, seconds, zone), []


def _iso_seconds(texts: pa.Array) -> tuple[Rows, Mask]:
    """Return the epoch seconds of the texts that are valid, and which those are."""
    plain = pc.replace_substring_regex(pc.utf8_upper(texts), " ?UTC$", "Z").to_pylist()
    moments = pd.to_datetime(plain, format="ISO8601", utc=True, errors="coerce")
    return moments.dropna().tz_localize(None).to_numpy().astype("datetime64[s]").astype(
        np.int64
    ), moments.notna()


def _epoch_seconds(cells: Cells, each_its_unit: bool = False) -> Rows:
    """Read whole numbers in the unit of the longest, or each in the unit that its length shows."""
    wholes = [(shape, rows, match) for shape, rows in cells.groups() if (match := _WHOLE.fullmatch(shape))]
    longest = max(len(match[2]) for _, _, match in wholes)
    seconds = np.zeros(len(cells), dtype=np.int64)
    for shape, rows, match in wholes:
        digits = len(match[2]) if each_its_unit else longest
        finer = next(n for n in range(0, _FINEST_DIGITS, 3) if digits - n <= _SECONDS_DIGITS)
        start, end = match.span(2)
        if end - finer > start:
            seconds[rows] = cells.integers(shape, rows, (start, end - finer)) * (-1 if match[1] else 1)
    return seconds


def _passes_1970(seconds: Rows) -> bool:
    """Tell whether the times, all in one unit, run on into the years before 1973, when they were shorter.

    Seconds among milliseconds would all fall in January 1970, and far from the other times.
    """
    ordered = np.unique(seconds)
    steps = np.diff(ordered)
    early = ordered[:-1] < 10 ** (_SECONDS_DIGITS - 2)
    if not early.any() or early.all():
        return False
    return bool(steps[early][-1] <= max(10 * np.median(steps[~early]), 31 * _DAY))


def _east_of_utc(seconds: Rows) -> list[Finding]:
    """Warn of times that look like midnight in a zone ahead of UTC, where it is a day later."""
    clock = np.unique(seconds % _DAY)
    if not len(clock) or clock[0] < 10 * _HOUR or np.ptp(clock) > _HOUR or (clock % (_HOUR // 4)).any():
        return []
    detail = (
        f"The times are at {clock[0] // _HOUR}:{clock[0] % _HOUR // 60:02} UTC and were dated so. If they "
        f"mean midnight east of Greenwich, every date is a day early; {_ADVICE}."
    )
    return [remark(detail, "warning")]


def _written(cells: Cells, rows: Mask, seconds: Rows, zone: str | None) -> Cells:
    moments = pd.DatetimeIndex(seconds.astype("datetime64[s]"), tz="UTC").tz_convert(zone or "UTC")
    days = pa.array(moments.tz_localize(None).to_numpy().astype("datetime64[D]"))
    return Cells(pc.replace_with_mask(cells.texts, pa.array(rows), days.cast(pa.large_string())))
