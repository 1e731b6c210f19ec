"""What must hold after every run, however the mornings went."""

from collections import Counter, defaultdict
from collections.abc import Collection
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
_MONITOR = "SELECT run_id FROM runs WHERE flow = 'monitor'"
_LOSSES = """
    SELECT series_id, origin, outcome_date, loss FROM risk_outcomes
    WHERE model = 'ensemble' AND horizon = 1 AND side = 'long' AND origin >= ?
"""
_RENEWED = """
    SELECT scored.origin, scored.outcome / made.last_value AS growth FROM renewed_scores AS scored
    JOIN forecasts AS made USING (series_id, model, origin, horizon, late)
    WHERE made.as_of = forecast_as_of AND model = 'ensemble' AND horizon = 1 AND origin >= ? ORDER BY origin
"""
# Those of the forecast that counts, for the portfolio and the book.
_WEIGHTS = """
    SELECT series_id, origin, symbol, weight FROM (
        SELECT series_id, origin, as_of, late, run_id, holding AS symbol, weight FROM risk_shares
        WHERE series_id = 'fund'
        UNION ALL SELECT series_id, origin, as_of, late, run_id, symbol, weight FROM positions
        WHERE series_id = 'book' AND symbol <> 'CASH'
    ) AS made JOIN runs USING (run_id)
    QUALIFY rank() OVER (PARTITION BY series_id, origin ORDER BY flow <> 'monitor', late, made.as_of) = 1
"""


class BrokenPromiseError(AssertionError):
    pass


def require(holds: object, promise: str) -> None:
    if not holds:
        raise BrokenPromiseError(promise)


def stored(store: Snapshot, prefix: str = "") -> dict[Published, bool]:
    """Return the forecasts, each with whether the monitor wrote it."""
    rows = store.rows(f"SELECT * EXCLUDE (run_id), run_id IN ({_MONITOR}) FROM ({_FORECASTS.format(prefix)})")
    found = {values[:-1]: values[-1] for values in (tuple(row.values()) for row in rows)}
    require(len(found) == len(rows), f"the {prefix}tables repeat a row")
    return found


def check_record(forecasts: Collection[Published], published: set[Published]) -> None:
    changed = published.difference(forecasts)
    require(not changed, f"published forecasts changed: {sorted(changed, key=str)[:3]}")


def check_origins(store: Snapshot, forecasts: Collection[Published], latest: Collection[Published]) -> None:
    """Every observation since the first morning has its forecasts, and the newest alone is the answer."""
    have = {(made, name, origin) for made, name, _, origin, *_, figure in forecasts if figure is not None}
    observed = store.rows("SELECT series_id, date FROM observations WHERE date >= ?", [_FIRST])
    forecast = (("forecast", name) for name in ("a", "by_week"))
    for made, name in (*forecast, *(("risk", name) for name in ("a", "fund", "book"))):
        days = {row["date"] for row in observed if row["series_id"] == name}
        lacking = sorted(day for day in days if (made, name, day) not in have)
        require(not lacking, f"{name} has no {made} from {lacking}")
        answers = {row[2:4] for row in latest if row[:2] == (made, name)}
        require([origin for _, origin in answers] == [max(days)], f"the latest {made} of {name}: {answers}")


def check_overview(store: Snapshot) -> None:
    rows = [tuple(row.values()) for row in store.rows("SELECT series_id, risk_date, health FROM overview")]
    last = DATES[-1].date()
    dates = {"a": last, "b": None, "book": last, "by_week": None, "fund": last}
    require(rows == [(name, day, "ok") for name, day in dates.items()], f"overview has {rows}")


def check_losses(store: Snapshot, prices: pd.DataFrame) -> None:
    """Each forecast is scored once, on the next day's loss of what it was made for."""
    losses = -100 * prices.pct_change().shift(-1)
    weights: dict[tuple[str, date], dict[str, float]] = defaultdict(dict)
    for row in store.rows(_WEIGHTS):
        weights[row["series_id"], row["origin"]][row["symbol"]] = row["weight"] or 0
    rows = store.rows(_LOSSES, [_FIRST])
    origins = [day.date() for day in DATES[PAST:-1]]
    scored = sorted((row["series_id"], row["origin"]) for row in rows)
    require(scored == [(name, day) for name in ("a", "book", "fund") for day in origins], f"scored: {scored}")
    for row in rows:
        held = {"a": 1} if row["series_id"] == "a" else weights[row["series_id"], row["origin"]]
        expected = sum(weight * losses.loc[str(row["origin"]), stock] for stock, weight in held.items())
        require(abs(row["loss"] - expected) < LOSS_TOLERANCE, f"{row} should have a loss of {expected}")


def check_renewed_scores(store: Snapshot, prices: pd.Series) -> None:
    """Each day within a week is scored once, on that week's average, and apart from the Fridays."""
    growth = prices.groupby(prices.index.to_period("W-FRI")).transform("mean") / prices
    rows = store.rows(_RENEWED, [_FIRST])
    within = [day.date() for day in DATES[PAST:] if day.day_name() != "Friday"]
    require([row["origin"] for row in rows] == within, f"renewed and scored: {rows}")
    for row in rows:
        expected = growth[str(row["origin"])]
        require(100 * abs(row["growth"] - expected) < LOSS_TOLERANCE, f"{row} should have {expected}")
    at_start = store.rows(
        "SELECT DISTINCT dayname(origin) AS day FROM forecast_scores WHERE series_id = 'by_week'"
    )
    require(at_start == [{"day": "Friday"}], f"forecast_scores has weeks from {at_start}")


def sent_alerts(store: Snapshot) -> Alerts:
    rows = store.rows("SELECT series_id, rule, date FROM alerts WHERE delivery = 'sent'")
    return Counter(tuple(row.values()) for row in rows)
