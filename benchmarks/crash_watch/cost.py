"""The CPU time of the default backfill, and of one that does nothing but the crash watch."""

import tempfile
import time
from datetime import date
from pathlib import Path
from types import SimpleNamespace

import pandas as pd

from support.runs import backfill

from ..backfill import CODES, END, START
from ..commodities import prices
from ..projects import write_project
from ..track_record.scored import Saved, Tables


def _seconds(start: date, **keys: object) -> float:
    """Without Prefect's server, but with reading, storing, scoring and alerts."""
    with tempfile.TemporaryDirectory() as folder:
        series = {code: (prices()[code], {"kind": "commodity", **keys}) for code in CODES}
        project, started = SimpleNamespace(path=write_project(Path(folder), series)), time.process_time()
        backfill(project, str(start), str(END))
        return time.process_time() - started


def tables(saved: Saved) -> Tables:
    _seconds(END)  # Compiles and imports.
    default = _seconds(START)
    runs = {
        "the default": default,
        "the crash watch alone": _seconds(START, analyses=["crash_watch"]),
        "the crash watch alone, for the last date only": _seconds(END, analyses=["crash_watch"]),
    }
    rows = [
        {"backfill": name, "CPU seconds": cpu, "percent": 100 * cpu / default} for name, cpu in runs.items()
    ]
    yield f"{len(CODES)} commodities from {START} to {END}", pd.DataFrame(rows)
