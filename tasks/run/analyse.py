"""The boundary around one analysis of one series: whatever goes wrong inside becomes a status row."""

import logging
import os
import traceback
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ...analyses.study import Row
from ...calendars.periods import days_of, to_date, to_day
from ...config import SeriesConfig
from ...core.errors import DataError, TooShortError
from ...registry.analyses import Method
from ...registry.own import OwnForecasterError
from ..prepare.returns import NotReturnsError
from ..prepare.samples import viewed
from ..prepare.stages import known_periods, native_frequency
from .fingerprint import fingerprints
from .methods import load, methods_of
from .studies import Studies

STATUS = "analysis_status"

#: A table's name, and one of its rows or many.
Piece = tuple[str, dict[str, Any] | pa.Table]

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Attempt:
    """What an analysis made of its dates, with their status. A failure keeps what was made before it."""

    pieces: list[Piece]
    error: Exception | None = None


def analyse(
    observations: pd.Series,
    settings: SeriesConfig,
    as_of: date,
    bars: pd.DataFrame | None = None,
    methods: Sequence[Method] | None = None,
) -> list[Row]:
    """Return the rows of every analysis that a series by itself asks for, and a status row for each."""
    if methods is None:
        methods = methods_of(settings, native_frequency(observations, settings, as_of))
    studies = Studies(observations, settings, [as_of], bars=bars)
    return [row for method in methods for row in as_rows(attempt(method, studies).pieces)]


def attempt(method: Method, studies: Studies) -> Attempt:
    """Run an analysis on all dates of `studies`. A failure's status is that of the last."""
    pieces: list[Piece] = []
    status: dict[str, Any] = {}
    try:
        status = _success(method, studies)
        for table, values in load(method)(studies.of(method)):
            pieces.append((table, _stamped(values, method, studies)))
    except Exception as error:  # noqa: BLE001
        known = _stamped(status, method, studies).to_pylist()[-1] if status else _origin(method, studies)
        failure = known | failure_row(studies.settings, studies.dates[-1], method, error)
        if status and (restart := studies.of(method).sample.restart):
            failure["message"] = f"{failure['message'].rstrip('.')}. {restart}"
        return Attempt([*pieces, (STATUS, failure)], error)
    return Attempt([*pieces, (STATUS, _stamped(status, method, studies))])


def failure_row(settings: SeriesConfig, as_of: date, method: Method, error: Exception) -> dict[str, Any]:
    """Return the status of an analysis that failed, or was skipped."""
    row = {"series_id": settings.id, "as_of": as_of, "analysis": method.name, "sample": method.sample}
    if isinstance(error, DataError | OwnForecasterError):
        skipped = isinstance(error, TooShortError | NotReturnsError)
        return row | {"status": "skipped" if skipped else "failed", "message": str(error)}
    level = logging.ERROR if os.environ.get("FORESHOCK_DEBUG") else logging.DEBUG
    _log.log(level, "An analysis failed", exc_info=error)
    return row | {
        "status": "failed",
        "message": f"{type(error).__name__}: {error}",
        "traceback": "".join(traceback.format_exception(error)),
    }


def as_rows(pieces: Sequence[Piece]) -> Iterator[Row]:
    for table, rows in pieces:
        yield from ((table, row) for row in ([rows] if isinstance(rows, dict) else rows.to_pylist()))


def _success(method: Method, studies: Studies) -> dict[str, Any]:
    """Return the columns of the status of a success on each date."""
    study = studies.of(method)
    sample = study.sample
    status: dict[str, Any] = {
        "at": np.arange(len(studies.dates)),
        "status": "ok",
        "message": " ".join(sample.notes) or None,
        "fingerprint": fingerprints(study, method),
        "results_as_of": days_of(studies.dates).astype("M8[D]"),
        "last_date": study.days.astype("M8[D]"),
        "transform": sample.transform,
        "frequency": sample.frequency,
        "sample": method.sample,
    }
    if sample.slips:
        slip = np.searchsorted(sample.days, to_day(sample.slips[-1]))
        status |= {"last_slip": sample.slips[-1], "since_slip": study.origins - slip}
    return status


def _origin(method: Method, studies: Studies) -> dict[str, Any]:
    """Return the origin of a sample that could not be prepared, if the observations have any."""
    with suppress(DataError):
        settings = viewed(studies.settings, method.sample)
        if len(periods := known_periods(studies.observations, settings, studies.dates[-1])):
            return {"origin": to_date(periods.days[-1]), "frequency": periods.calendar.frequency}
    return {}


def _stamped(values: dict[str, Any], method: Method, studies: Studies) -> Any:
    """Add the series, the analysis, the date and the origin to a row, or to columns, which make a table."""
    study = studies.of(method)
    whose = {"series_id": study.settings.id, "analysis": method.name}
    if (at := values.get("at")) is None:
        (as_of,) = studies.dates
        return {**values, **whose, "as_of": as_of, "origin": study.sample.last_date}
    when = {"as_of": days_of(studies.dates)[at].astype("M8[D]"), "origin": study.days[at].astype("M8[D]")}
    columns = values | whose | when
    return pa.table({name: _array(column, len(at)) for name, column in columns.items() if name != "at"})


def _array(values: Any, length: int) -> pa.Array | pa.ChunkedArray:
    if isinstance(values, np.ndarray | list):
        return pa.array(values, from_pandas=True)
    return values if isinstance(values, pa.Array | pa.ChunkedArray) else pa.repeat(values, length)
