"""Running `foreshock backfill` on series in memory, as a user would on files."""

import subprocess
import sys
from collections.abc import Mapping
from datetime import date
from pathlib import Path

import pandas as pd

from foreshock.storage import Store

from .projects import write_project


def replay(
    folder: Path, series: Mapping[str, tuple[pd.Series, dict]], start: date, end: date, every: int = 1
) -> Store:
    """Backfill each series with its settings, and return the store. The same folder resumes."""
    write_project(folder, series)
    dates = ["--from", str(start), "--to", str(end), "--every", str(every)]
    command = [sys.executable, "-m", "foreshock.cli.main", "backfill", *dates]
    # Status 1 says that some dates failed and the rest were published; the callers report which.
    if (status := subprocess.run(command, cwd=folder, stdout=subprocess.DEVNULL).returncode) not in (0, 1):
        raise subprocess.CalledProcessError(status, command)
    return Store.open(folder / "store")
