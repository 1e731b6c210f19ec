"""What must hold after every run, however the mornings went."""

from collections import Counter
from datetime import date

import pandas as pd

from foreshock.storage import Snapshot

from .market import DATES, PAST

#: Rounded prices and small revisions move a loss by less than this, in percent.
LOSS_TOLERANCE = 1e-3

#: A forecast as it was published: its table, series, date, origin, model, horizon and figure.
Published = tuple[str, str, date, date, str, int, float]
Alerts = Counter[tuple[str, str, date]]

_FIRST = DATES[PAST].date()
_FORECASTS = """
    SELECT 'risk' AS made, series_id, as_of, origin, model, horizon, value_at_risk AS figure, run_id
    FROM {0}risk UNION ALL
    SELECT 'forecast', series_id, as_of, origin, model, horizon, q95, run_id FROM {0}forecasts
"""
_LOSSES = """
    SELECT series_id, origin, outcome_date, loss FROM risk_outcomes
    WHERE model = 'ensemble' AND horizon = 1 AND side = 'long' AND origin >= ?
"""
_WEIGHTS = """
    SELECT origin, min_by(weight, (flow <> 'monitor', late, made.as_of)) AS weight
    FROM risk_shares AS made JOIN runs USING (run_id) WHERE holding = 'a' GROUP BY origin
"""


class BrokenPromiseError(AssertionError):
    pass


def require(holds: object, promise: str) -> None:
    if not holds:
        raise BrokenPromiseError(promise)


def stored(store: Snapshot, where: str = "true", prefix: str = "") -> set[Published]:
    rows = store.rows(f"SELECT * EXCLUDE (run_id) FROM ({_FORECASTS.format(prefix)}) WHERE {where}")
    return {tuple(row.values()) for row in rows}


def check_record(store: Snapshot, published: set[Published]) -> None:
    changed = published - stored(store)
    require(not changed, f"published forecasts changed: {sorted(changed, key=str)[:3]}")


def check_origins(store: Snapshot) -> None:
    """Every observation since the first morning has its forecasts, and the newest alone is the answer."""
    have = {(made, name, origin) for made, name, _, origin, *_, figure in stored(store) if figure is not None}
    latest = Counter(row[:2] + row[3:6] for row in stored(store, prefix="latest_"))
    require(set(latest.values()) == {1}, "a latest_ view repeats a row")
    for made, name in (("risk", "a"), ("forecast", "a"), ("risk", "fund")):
        rows = store.rows("SELECT date FROM observations WHERE series_id = ? AND date >= ?", [name, _FIRST])
        days = {row["date"] for row in rows}
        lacking = sorted(day for day in days if (made, name, day) not in have)
        require(not lacking, f"{name} has no {made} from {lacking}")
        answers = {origin for *key, origin, _, _ in latest if key == [made, name]}
        require(answers == {max(days)}, f"the latest {made} of {name} is from {answers}")
    require(len(store.rows("SELECT series_id FROM overview")) == 3, "overview lacks one row a series")


def check_losses(store: Snapshot, prices: pd.DataFrame) -> None:
    """Each forecast is scored once, on the next day's loss of what it was made for."""
    losses = -100 * prices.pct_change().shift(-1)
    weights = {row["origin"]: row["weight"] for row in store.rows(_WEIGHTS)}
    rows = store.rows(_LOSSES, [_FIRST])
    origins = [day.date() for day in DATES[PAST:-1]]
    scored = sorted((row["series_id"], row["origin"]) for row in rows)
    require(scored == [(name, day) for name in ("a", "fund") for day in origins], f"scored: {scored}")
    for row in rows:
        weight, loss = (
            weights[row["origin"]] if row["series_id"] == "fund" else 1,
            losses.loc[str(row["origin"])],
        )
        expected = weight * loss["a"] + (1 - weight) * loss["b"]
        require(abs(row["loss"] - expected) < LOSS_TOLERANCE, f"{row} should have a loss of {expected}")


def sent_alerts(store: Snapshot) -> Alerts:
    rows = store.rows("SELECT series_id, rule, date FROM alerts WHERE delivery = 'sent'")
    return Counter(tuple(row.values()) for row in rows)
