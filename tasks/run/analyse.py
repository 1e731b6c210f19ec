"""The boundary around one series on one date: whatever goes wrong inside becomes a status row."""

import logging
import os
import traceback
from collections.abc import Callable, Iterator
from datetime import date
from typing import Any

import pandas as pd

from ...config import SeriesConfig
from ...core.errors import DataError, TooShortError
from ..analyses import load
from ..leaders.leads import Lead
from ..prepare.sample import Sample
from ..prepare.stages import prepare
from ..study import Row, Study
from .fingerprint import fingerprint

STATUS = "analysis_status"

_log = logging.getLogger(__name__)


def analyse(
    observations: pd.Series,
    settings: SeriesConfig,
    as_of: date,
    leads: Callable[[Sample], tuple[Lead, ...]] = lambda _: (),
) -> list[Row]:
    """Return the rows of every analysis that the series asks for, and a status row for each.

    An analysis that fails midway keeps the rows that it had made: a fit outlives a failed forecast.
    """
    try:
        sample = prepare(observations, settings, as_of)
        study = Study(sample, settings, leads(sample))
    except Exception as error:  # noqa: BLE001
        return refuse(settings, as_of, error)
    facts = _describe(sample) | {
        "fingerprint": fingerprint(sample, settings, study.leads),
        "results_as_of": as_of,
    }
    rows = [row for name in settings.analyses for row in _attempt(name, study, facts)]
    return _stamp(rows, settings, as_of)


def refuse(settings: SeriesConfig, as_of: date, error: Exception) -> list[Row]:
    """Return the status rows of a series that has no sample to analyse."""
    outcome = _outcome(error)
    return _stamp([(STATUS, {"analysis": name, **outcome}) for name in settings.analyses], settings, as_of)


def _attempt(name: str, study: Study, facts: dict[str, Any]) -> Iterator[Row]:
    outcome = {"status": "ok", "message": " ".join(study.sample.notes) or None}
    try:
        yield from load(name)(study)
    except Exception as error:  # noqa: BLE001
        outcome = _outcome(error)
        if study.sample.restart:
            outcome["message"] = f"{str(outcome['message']).rstrip('.')}. {study.sample.restart}"
    yield STATUS, {"analysis": name, **outcome, **facts}


def _outcome(error: Exception) -> dict[str, str | None]:
    if isinstance(error, DataError):
        return {"status": "skipped" if isinstance(error, TooShortError) else "failed", "message": str(error)}
    level = logging.ERROR if os.environ.get("FORESHOCK_DEBUG") else logging.DEBUG
    _log.log(level, "An analysis failed", exc_info=error)
    return {
        "status": "failed",
        "message": f"{type(error).__name__}: {error}",
        "traceback": "".join(traceback.format_exception(error)),
    }


def _describe(sample: Sample) -> dict[str, Any]:
    facts = {"last_date": sample.last_date, "transform": sample.transform, "frequency": sample.frequency}
    if sample.slips:
        newest = sample.slips[-1]
        facts |= {"last_slip": newest, "since_slip": int((sample.values.index > pd.Timestamp(newest)).sum())}
    return facts


def _stamp(rows: list[Row], settings: SeriesConfig, as_of: date) -> list[Row]:
    return [(table, {**row, "series_id": settings.id, "as_of": as_of}) for table, row in rows]
