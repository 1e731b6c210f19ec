"""Running `foreshock backfill` on series in memory, as a user would on files."""

import json
import subprocess
import sys
from collections.abc import Mapping
from datetime import date
from pathlib import Path

import pandas as pd

from foreshock.storage import Store


def replay(
    folder: Path, series: Mapping[str, tuple[pd.Series, dict]], start: date, end: date, every: int = 1
) -> Store:
    """Backfill each series with its settings, and return the store. The same folder resumes."""
    folder.mkdir(parents=True, exist_ok=True)
    entries = []
    for name, (values, settings) in series.items():
        values.rename("value").to_csv(folder / f"{name}.csv", index_label="date")
        keys = {"id": name, "source": {"type": "file", "path": f"{name}.csv"}, **settings}
        entries.append("\n".join(["[[series]]", *(f"{key} = {_toml(value)}" for key, value in keys.items())]))
    (folder / "foreshock.toml").write_text(
        "\n\n".join(['store = "store"', *entries]) + "\n", encoding="utf-8"
    )
    dates = ["--from", str(start), "--to", str(end), "--every", str(every)]
    command = [sys.executable, "-m", "foreshock.cli.main", "backfill", *dates]
    # Status 1 says that some dates failed and the rest were published; the callers report which.
    if (status := subprocess.run(command, cwd=folder, stdout=subprocess.DEVNULL).returncode) not in (0, 1):
        raise subprocess.CalledProcessError(status, command)
    return Store.open(folder / "store")


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(entry)}" for key, entry in value.items()) + " }"
    return json.dumps(value)
