"""Each method's results on a made-up series, row by row and as of three dates.

After raising a version, pin the new ones:

PYTHONPATH=tests python -m support.pinned NAME...
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from foreshock.registry.analyses import methods
from foreshock.registry.forecasters import BASELINES
from foreshock.tasks.run.analyse import analyse
from support.identity import repeated
from support.studies import settings_of

FOLDER = Path(__file__).parents[1] / "analyses" / "pinned"
WORDING = {"note", "detail", "caution", "message", "warnings", "fingerprint", "traceback"}
#: Beyond what another machine's rounding does to an optimum, and below what a change of method does.
TOLERANCE = 1e-5
#: The dates, counted from the last observation. For monthly prices: in the boom, at the jump, and after it.
DATES = (-9, -4, -1)
#: Of a long array, so many evenly spaced values are pinned beside its mean.
POINTS = 5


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
    if method.name == "budgets":
        budget = {"name": "winter", "from": "2016-11-15", "to": "2017-03-31", "price": 30}
        return pd.Series(100 * np.exp(0.01 * shocks.cumsum()), days), settings_of(budgets=[budget])
    if method.name == "limits":
        limits = [{"value_at_risk": 3}, {"below": 50}]
        return pd.Series(100 * np.exp(0.01 * shocks.cumsum()), days), settings_of("price", limits=limits)
    if method.sample == "daily":
        return pd.Series(100 * np.exp(0.01 * shocks.cumsum()), days), settings_of("price")
    moves = 0.04 * shocks[:150] + np.where(np.arange(150) > 135, 0.08, 0) - 0.6 * (np.arange(150) == 146)
    return pd.Series(100 * np.exp(moves.cumsum()), months), settings_of(forecast={"baselines": BASELINES})


def results(method):
    """Return the rows as lists, each table's after a header. The first value of a row is its as_of."""
    observations, settings = case(method)
    tables = {}
    for day in observations.index[list(DATES)].date:
        for table, row in analyse(observations, settings, day, methods=[method]):
            assert row.get("status", "ok") == "ok", row["message"]
            if table != "analysis_status":
                tables.setdefault(table, []).append(row)
    lines = []
    for table, rows in sorted(tables.items()):
        assert not repeated(table, rows), f"rows of {table} repeat: declare what tells them apart in `per`"
        names = ["as_of", *sorted(set().union(*rows) - WORDING - {"series_id", "as_of", "analysis"})]
        lines += [{table: names}, *([_plain(row.get(name)) for name in names] for row in rows)]
    return lines


def _plain(value):
    if isinstance(value, list | np.ndarray):
        values = np.asarray(value)
        chosen = values[np.linspace(0, len(values) - 1, POINTS).astype(int)].tolist()
        finite = values[np.isfinite(values)] if values.dtype.kind == "f" else ()
        return [len(values), *map(_plain, chosen), _plain(np.mean(finite) if len(finite) else None)]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return float(f"{value:.8g}") if np.isfinite(value) else None
    return value if value is None or isinstance(value, int) else str(value)


def _cells(lines):
    cells = {}
    for line in lines:
        if isinstance(line, dict):
            ((table, names),), number = line.items(), 0
        else:
            number += 1
            cells |= {(table, number, name): value for name, value in zip(names, line, strict=True)}
    return cells


def _same(old, new):
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(_same, old, new))
    if isinstance(old, float) and isinstance(new, float):
        return abs(old - new) <= TOLERANCE * max(abs(old), 0.1)
    return old == new


def changed(pinned, fresh):
    """Return the table, row and column of each cell that differs. A new column changes no stored result."""
    old, new = _cells(pinned), _cells(fresh)
    columns = {(table, name) for table, _, name in old}
    added = [cell for cell in new if cell not in old and (cell[0], cell[2]) in columns]
    return [cell for cell, value in old.items() if not _same(value, new.get(cell))] + added


def pin(method):
    file, fresh = file_of(method), results(method)
    if file.exists() and (old := json.loads(file.read_text()))["version"] == method.version:
        assert not changed(old["results"], fresh), f"raise the version of {method.name} first"
    lines = ",\n".join(map(json.dumps, fresh))
    file.write_text(f'{{"version": {json.dumps(method.version)}, "results": [\n{lines}\n]}}\n')


if __name__ == "__main__":
    for one in methods():
        if one.name in sys.argv[1:]:
            pin(one)
