"""Made-up results of every kind, for tests of the report, and ways to read its page."""

import html
import re
from datetime import date

import numpy as np
import pandas as pd

from foreshock.storage import Batch

MONTHS = list(pd.date_range("2010-01-31", periods=60, freq="ME").date)
NEWEST = MONTHS[-1]
PRICES = np.linspace(10, 69, 60)
HOSTILE = "<img src=x onerror=alert(1)>\"'&`{{7*7}}"


def part(page, heading):
    [found] = [piece for piece in page.split("<section")[1:] if f"<h2>{heading}</h2>" in piece]
    return found


def text(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", markup)).split())


def titles(markup):
    return [text(title) for title in re.findall(r"<h3>(.*?)</h3>", markup)]


def named(analysis, rows):
    return [(table, {"analysis": analysis} | row) for table, row in rows]


def status(analysis, outcome="ok", message=None, **facts):
    facts = {"transform": "none", "frequency": "monthly"} | facts
    return "analysis_status", {"analysis": analysis, "status": outcome, "message": message, **facts}


def commodity_rows(month=59, p_fall=None):
    """The price is 10 + month; a bubble is active when `p_fall` is given."""
    origin, price, active = MONTHS[month], PRICES[month], p_fall is not None
    yield status("marst", last_date=origin)
    yield (
        "verdicts",
        {"question": "bubble", "verdict": "active" if active else "none", "detail": f"At {price}."},
    )
    yield "components", {"date": origin, "value": price, "trend": 12, "noncausal": 1, "active": active}
    yield from fit_rows("marst", ("phi1", "psi1"))
    for day, value in zip(MONTHS[: month + 1], PRICES, strict=False):
        yield "decomposition", {"date": day, "value": value, "trend": 12}
    for horizon in (1, 3):
        quantiles = price + np.linspace(-4.9, 4.9, 99) * horizon
        named = {f"q{level:02d}": quantiles[level - 1] for level in (5, 25, 50, 75, 95)}
        target = (pd.Timestamp(origin) + pd.offsets.MonthEnd(horizon)).date()
        when = {"origin": origin, "horizon": horizon, "target_date": target, "origin_value": price}
        fall = {"p_fall": (p_fall or 0.01) * horizon / 3, "fall": 0.2}
        yield "forecasts", {"model": "ensemble", **when, **named, "quantiles": quantiles, **fall}
        yield (
            "forecasts",
            {"model": "marst", **when, **{k: v + 1 for k, v in named.items()}, **fall, "p_crash": 0.91},
        )
    x = np.linspace(20, 80, 121)
    two_peaks = np.exp(-((x - 70) ** 2)) + 0.2 * np.exp(-((x - 30) ** 2))
    yield "forecast_densities", {"model": "ensemble", "horizon": 1, "value": x, "density": two_peaks}


def crash_rows(month, chance):
    row = {"model": "ensemble", "origin": MONTHS[month], "price": PRICES[month], "probability": chance}
    if chance is None:
        row["note"] = "No probability: it is fixed."
    else:
        level = "high" if chance >= 0.3 else "elevated" if chance >= 0.15 else "low"
        row |= {"level": level, "detail": f"It is {chance}. Because."}
    return named("crash_watch", [status("crash_watch"), ("crash_watch", row)])


def add_risk(batch, series_id, days, breached=(), percentile=0.85):
    """The value at risk is 2 % and, on the last day, 3 %. A breach loses 5 %, another day 0.5 %."""
    last = days[-1]
    every = pd.MultiIndex.from_product(
        [days, ("ensemble", "riskmetrics"), (1, 5), (0.975, 0.99)],
        names=("as_of", "model", "horizon", "confidence"),
    ).to_frame(index=False)
    is_own = every.model == "ensemble"
    limit = np.where(every.as_of == last, 3, 2) * every.horizon**0.5 * np.where(is_own, 1, 3)
    limit *= np.where(every.confidence == 0.99, 1, 0.8)
    figures = {"value_at_risk": limit, "expected_shortfall": 1.5 * limit, "volatility": limit / 2}
    figures |= {"short_value_at_risk": 0.9 * limit, "short_expected_shortfall": 1.2 * limit}
    figures["percentile"] = np.where(is_own & (every.horizon == 1), percentile, np.nan)
    own = {"series_id": series_id, "analysis": "risk"}
    batch.put("risk", every.assign(origin=every.as_of, **own, **figures))
    checked = {"as_of": days, "results_as_of": days, "last_date": days, "status": "ok", "frequency": "daily"}
    batch.put("analysis_status", pd.DataFrame(own | checked | {"sample": "daily"}))
    came = {"series_id": series_id, "sample": "daily", "target": "return", "horizon": 1, "origin": days[:-1]}
    came |= {"as_of": days[1:], "target_date": days[1:]}
    came["outcome"] = [100 * np.log(0.95 if day in breached else 0.995) for day in days[1:]]
    batch.put("outcomes", pd.DataFrame(came))


def fit_rows(model, names):
    for rank in (1, 2):
        mode = {"model": model, "mode_rank": rank}
        yield "fits", {**mode, "spec": "(1,1)", "nobs": 58, "loglik": -100.25 * rank}
        for name in names:
            yield "parameters", {**mode, "name": name, "estimate": 0.5 / rank, "ci_low": 0.1, "ci_high": 0.6}
    yield "tests", {"model": model, "test": "q_ac", "lag": 5, "statistic": 12.5, "p_value": 0.029}
    for transform in ("residual", "absolute", "squared"):
        for lag in range(1, 13):
            figures = {"value": 0.3 / lag, "bound_low": -0.2, "bound_high": 0.2}
            yield "autocorrelations", {"model": model, "transform": transform, "lag": lag, **figures}


def return_rows():
    yield status("predictability")
    yield "verdicts", {"question": "predictability", "verdict": "nonlinear", "detail": HOSTILE}
    yield "tests", {"model": "allpass", "test": "lr_iid_ap", "statistic": 4.15, "p_value": 0.042}
    yield from fit_rows("noninvertible_arma", ("a1", "b1"))


def volume_rows():
    yield status("noncausality")
    yield "verdicts", {"question": "noncausality", "verdict": "noncausal", "detail": "One root."}
    yield from fit_rows("yule_walker", ("eta1",))
    yield from fit_rows("stable_allpass", ("theta1", HOSTILE))
    yield from fit_rows("stable_ar", ("phi1", "psi1"))
    for root in (-0.3, 900.0):
        yield (
            "roots",
            {"model": "stable_ar", "polynomial": "ar", "real": root, "imag": 0, "modulus": abs(root)},
        )


def fill(store):
    """One series of each kind, one that failed, and two years of history for `metal`."""
    batch = Batch()
    for month in range(36, 60):
        batch.results("metal", MONTHS[month], commodity_rows(month, 0.25 if month > 50 else None))
        scored = {"series_id": "metal", "as_of": MONTHS[month], "origin": MONTHS[month - 1], "horizon": 1}
        scored |= {"crps": 1, "pit": month % 10 / 10, "target_date": MONTHS[month], "outcome": PRICES[month]}
        scored |= {"q05": PRICES[month] - (1 if month % 6 else -1), "q95": PRICES[month] + 2}
        briers = {"ensemble": 0.375, "random_walk": 0.625}
        fall = {"horizon": 3, "fall": 0.2, "p_fall": 0.25 if month > 51 else 0.01, "fell": month > 55}
        nearest = [{**scored, "model": name, "brier": briers[name]} for name in briers]
        batch.put("forecast_scores", [*nearest, {**scored, "model": "ensemble", **fall}])
    batch.results("calm", NEWEST, commodity_rows())
    batch.results("index", NEWEST, return_rows())
    batch.results("turnover", NEWEST, volume_rows())
    batch.results(HOSTILE, NEWEST, [status("marst", "failed", f"no column {HOSTILE}")])
    for series in ("metal", "calm", "index", "turnover"):
        batch.put("series", [{"series_id": series, "kind": "commodity", "source": HOSTILE}])
        observed = {"series_id": series, "date": MONTHS, "value": PRICES, "known_from": date(2020, 1, 1)}
        batch.put("observation_vintages", pd.DataFrame({**observed, "checksum": "x"}))
    alert = {"series_id": "calm", "rule": "bubble"}
    batch.put("alerts", [{**alert, "as_of": MONTHS[3], "detail": "Old news."}])
    batch.put("alerts", [{**alert, "as_of": NEWEST, "detail": "Fresh news."}])
    store.commit(batch)
    return store
