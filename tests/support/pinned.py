"""Each method's results on a made-up series. After raising a version, pin the new ones:

PYTHONPATH=tests python -m support.pinned NAME...
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from foreshock.registry.forecasters import BASELINES
from foreshock.tasks.analyses import METHODS
from foreshock.tasks.run.analyse import analyse
from support.studies import settings_of

FOLDER = Path(__file__).parents[1] / "tasks" / "analyses" / "pinned"
WORDING = {"note", "detail", "message", "warnings", "fingerprint", "traceback"}
#: Beyond what another machine's rounding does to an optimum, and below what a change of method does.
TOLERANCE = 1e-5


def file_of(method):
    return FOLDER / f"{'-'.join([method.name, *method.kinds])}.json"


def case(method):
    """Return the observations, with a boom and a jump where they are prices, and the settings."""
    shocks = np.random.default_rng(7).standard_t(4, 1500)
    days, months = (
        pd.bdate_range(end="2016-12-30", periods=1500),
        pd.date_range("2000", periods=150, freq="ME"),
    )
    if method.name == "predictability":
        return pd.Series(2 * shocks[:150], months), settings_of("return", frequency="native")
    if "volume" in method.kinds or "volume.calendar" in method.reads:
        volume = pd.Series(np.exp(14 + 0.2 * pd.Series(shocks).ewm(alpha=0.5).mean().to_numpy()), days)
        return volume, settings_of("volume", window=200, volume={"bootstrap": 50})
    if method.sample == "daily":
        return pd.Series(100 * np.exp(0.01 * shocks.cumsum()), days), settings_of("price")
    moves = 0.04 * shocks[:150] + np.where(np.arange(150) > 135, 0.08, 0) - 0.6 * (np.arange(150) == 146)
    return pd.Series(100 * np.exp(moves.cumsum()), months), settings_of(forecast={"baselines": BASELINES})


def results(method):
    """Return for each table, model and column its texts, or its figures' count, sum and absolute sum."""
    observations, settings = case(method)
    columns = {}
    for table, row in analyse(observations, settings, observations.index[-1].date(), methods=[method]):
        assert row.get("status", "ok") == "ok", row["message"]
        for name, value in row.items():
            if name not in WORDING | {"series_id", "as_of", "analysis", "model"} and value is not None:
                columns.setdefault(f"{table} {row.get('model', '')} {name}", []).extend(
                    np.ravel(value).tolist()
                )
    return {
        name: _digest(values) for name, values in sorted(columns.items()) if not name.startswith("analysis_")
    }


def _digest(values):
    if isinstance(values[0], int | float):
        return [
            len(values),
            *(float(f"{total:.9g}") for total in (np.nansum(values), np.nansum(np.abs(values)))),
        ]
    return " ".join(sorted(set(map(str, values)))[-8:])


def changed(pinned, fresh):
    """Return the pinned columns that differ. A column that was added changes no stored result."""

    def same(old, new):
        if isinstance(old, str) or not isinstance(new, list):
            return old == new
        return old[0] == new[0] and np.allclose(old[1:], new[1:], rtol=0, atol=TOLERANCE * max(old[2], 0.1))

    return [name for name, old in pinned.items() if not same(old, fresh.get(name))]


def pin(method):
    file, fresh = file_of(method), results(method)
    if file.exists() and (old := json.loads(file.read_text()))["version"] == method.version:
        assert not changed(old["results"], fresh), f"raise the version of {method.name} first"
    lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(value)}" for name, value in fresh.items())
    file.write_text(f'{{"version": {json.dumps(method.version)}, "results": {{\n{lines}\n}}}}\n')


if __name__ == "__main__":
    for one in METHODS:
        if one.name in sys.argv[1:]:
            pin(one)
