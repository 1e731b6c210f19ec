import numpy as np
import pandas as pd
import pytest

from foreshock.config import ConfigError
from foreshock.core.risk.forecast import FIGURES
from foreshock.tasks.run.analyse import analyse
from foreshock.tasks.run.methods import methods_of
from support.risk import bars, forecast
from support.studies import rows_of, settings_of

BARS = bars(420)
CLOSE = BARS["close"]


def risk_of(observations, kind="price", **keys):
    return pd.DataFrame(rows_of(observations, kind=kind, analyses=["risk"], **keys)["risk"])


@pytest.mark.parametrize("kind", ["return", "price", "commodity", "level", "volume"])
@pytest.mark.parametrize("observed", ["daily", "monthly"])
def test_it_is_a_default_for_daily_returns_and_prices_whatever_their_frequency(kind, observed):
    names = [method.name for method in methods_of(settings_of(kind, frequency="monthly"), observed)]
    assert ("risk" in names) == (observed == "daily" and kind not in {"level", "volume"})


def test_each_row_has_the_figures_of_its_model_horizon_and_confidence_from_the_bars():
    settings = settings_of("price", analyses=["risk"], risk={"horizons": [10, 2], "confidences": [0.99, 0.9]})
    found = analyse(CLOSE, settings, CLOSE.index[-1].date(), bars=BARS[["open", "high", "low"]])
    rows = [row for table, row in found if table == "risk"]
    expected = forecast(BARS, [-1], horizons=(2, 10), confidences=(0.9, 0.99))
    assert len(rows) == 16
    for row in rows:
        at = expected.models.index(row["model"]), 0, int(row["horizon"] == 10), int(row["confidence"] == 0.99)
        for name in FIGURES:
            assert row[name] == pytest.approx(getattr(expected, name)[at], rel=1e-7)
        assert (row["percentile"] is not None) == (row["model"] == "ensemble" and row["horizon"] == 2)


def test_prices_and_their_returns_give_the_same_risk():
    expected, returns = risk_of(CLOSE)[list(FIGURES)], CLOSE.pct_change().dropna()
    for values, unit in ((CLOSE, "price"), (returns, "decimal"), (100 * returns, "percent")):
        np.testing.assert_allclose(risk_of(values, "return", input=unit)[list(FIGURES)], expected, rtol=1e-5)


def test_a_wild_week_stands_at_the_top_of_the_history_and_a_calm_quarter_at_the_bottom():
    def last(factor, days):
        returns = 100 * CLOSE.pct_change().dropna()
        returns.iloc[-days:] *= factor
        return risk_of(returns, "return").iloc[0]

    wild, calm = last(10, 5), last(0.2, 60)
    assert wild["percentile"] > 0.98
    assert wild["jump"] > 2
    assert calm["percentile"] < 0.05
    assert calm["jump"] < 1


@pytest.mark.parametrize(
    ("prices", "reason"),
    [(CLOSE[:50], "needs 100 returns"), (CLOSE.where(CLOSE.index < CLOSE.index[-1], -37.0), "price is -37")],
)
def test_a_short_history_and_a_negative_price_get_a_reason_and_no_number(prices, reason):
    rows = risk_of(prices)
    assert rows[[*FIGURES, "percentile", "jump"]].isna().all(axis=None)
    assert rows["note"].str.contains(reason).all()


@pytest.mark.parametrize(
    ("values", "kind", "message"),
    [(CLOSE.resample("ME").last(), "price", "these are monthly"), (CLOSE, "level", 'not kind "level"')],
)
def test_a_series_that_asks_for_it_in_vain_is_told_why(values, kind, message):
    (status,) = rows_of(values, kind=kind, analyses=["risk"])["analysis_status"]
    assert status["status"] == "failed"
    assert message in status["message"]


@pytest.mark.parametrize("keys", [{"confidences": [99]}, {"horizons": [0]}, {"horizons": []}])
def test_wrong_settings_are_refused_by_name(keys):
    with pytest.raises(ConfigError, match=f"risk.{next(iter(keys))}"):
        settings_of("price", risk=keys)
