"""The boundary around one analysis of one series: whatever goes wrong inside becomes a status row."""

import logging
import os
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ...analyses.sample import Sample
from ...analyses.study import Lead, RollingStudy, Row, Study
from ...calendars.periods import days_of, to_day
from ...config import SeriesConfig
from ...core.errors import DataError, TooShortError
from ...registry.analyses import Method
from ...registry.own import OwnForecasterError
from ..prepare.returns import NotReturnsError
from ..prepare.stages import native_frequency
from .fingerprint import fingerprints
from .methods import load, methods_of
from .studies import Studies

STATUS = "analysis_status"

_log = logging.getLogger(__name__)


def analyse(
    observations: pd.Series,
    settings: SeriesConfig,
    as_of: date,
    leads: Callable[[Sample], tuple[Lead, ...]] = lambda _: (),
    bars: pd.DataFrame | None = None,
    methods: Sequence[Method] | None = None,
    holdings: pd.DataFrame | None = None,
) -> list[Row]:
    """Return the rows of every analysis that the series asks for, and a status row for each.

    An analysis that fails midway keeps the rows that it had made: a fit outlives a failed forecast.
    """
    if methods is None:
        methods = methods_of(settings, native_frequency(observations, settings, as_of))
    studies = Studies(observations, settings, [as_of], leads, bars, holdings)
    return [row for method in methods for row in _stamp(_attempt(method, studies), settings, as_of, method)]


def refuse(settings: SeriesConfig, as_of: date, methods: Sequence[Method], error: Exception) -> list[Row]:
    """Return the status rows of a series that has no sample to analyse."""
    rows = [(STATUS, _outcome(error))]
    return [row for method in methods for row in _stamp(rows, settings, as_of, method)]


def roll(method: Method, studies: Studies) -> list[tuple[str, pa.Table]]:
    """Return a rolling analysis' tables for all dates, with their status rows, or raise if any date fails."""
    study, dates = studies.of(method), days_of(studies.dates).astype("M8[D]")
    assert isinstance(study, RollingStudy)
    status = _facts(study, method, study.origins) | {"at": np.arange(len(dates)), "results_as_of": dates}
    tables = []
    for name, columns in (*load(method)(study), (STATUS, status | {"sample": method.sample})):
        at = columns["at"]
        columns = columns | {"series_id": study.settings.id, "as_of": dates[at], "analysis": method.name}
        arrays = {key: _array(values, len(at)) for key, values in columns.items() if key != "at"}
        tables.append((name, pa.table(arrays)))
    return tables


def _array(values: Any, length: int) -> pa.Array | pa.ChunkedArray:
    if isinstance(values, np.ndarray | list):
        return pa.array(values, from_pandas=True)
    return values if isinstance(values, pa.Array | pa.ChunkedArray) else pa.repeat(values, length)


def _attempt(method: Method, studies: Studies) -> Iterator[Row]:
    status: dict[str, Any] = {}
    restart = None
    try:
        study = studies.of(method)
        last, restart = np.array([len(study.sample.days) - 1]), study.sample.restart
        status = {key: _single(value) for key, value in _facts(study, method, last).items()}
        status["results_as_of"] = studies.dates[0]
        if isinstance(study, Study):
            yield from load(method)(study)
        else:
            yield from (
                (name, row) for name, table in roll(method, studies)[:-1] for row in table.to_pylist()
            )
    except Exception as error:  # noqa: BLE001
        status |= _outcome(error)
        if restart:
            status["message"] = f"{status['message'].rstrip('.')}. {restart}"
    yield STATUS, status


def _single(value: Any) -> Any:
    return (
        value.tolist()[0] if isinstance(value, np.ndarray) else value[0] if isinstance(value, list) else value
    )


def _outcome(error: Exception) -> dict[str, str | None]:
    if isinstance(error, DataError | OwnForecasterError):
        skipped = isinstance(error, TooShortError | NotReturnsError)
        return {"status": "skipped" if skipped else "failed", "message": str(error)}
    level = logging.ERROR if os.environ.get("FORESHOCK_DEBUG") else logging.DEBUG
    _log.log(level, "An analysis failed", exc_info=error)
    return {
        "status": "failed",
        "message": f"{type(error).__name__}: {error}",
        "traceback": "".join(traceback.format_exception(error)),
    }


def _facts(
    study: Study | RollingStudy, method: Method, origins: "np.typing.NDArray[np.int64]"
) -> dict[str, Any]:
    """Return the columns of the status of a success at each origin."""
    sample = study.sample
    facts: dict[str, Any] = {
        "status": "ok",
        "message": " ".join(sample.notes) or None,
        "fingerprint": fingerprints(study, method),
        "last_date": sample.days[origins].astype("M8[D]"),
        "transform": sample.transform,
        "frequency": sample.frequency,
    }
    if sample.slips:
        slip = np.searchsorted(sample.days, to_day(sample.slips[-1]))
        facts |= {"last_slip": sample.slips[-1], "since_slip": origins - slip}
    return facts


def _stamp(rows: Iterable[Row], settings: SeriesConfig, as_of: date, method: Method) -> Iterator[Row]:
    stamp = {"series_id": settings.id, "as_of": as_of, "analysis": method.name}
    for table, row in rows:
        yield table, {**row, **stamp, **({"sample": method.sample} if table == STATUS else {})}
