import numpy as np
import pandas as pd
import pytest

from foreshock.core.risk.forecast import forecast_risk
from foreshock.core.risk.history import History
from support.risk import DAMAGE, bars, figures, forecast

SERIES = [bars(2500, seed) for seed in range(4)]
TABLE = SERIES[0][:1500]


def at_risk(table, origins):
    """The ensemble's value at risk for one day, at 97.5 %."""
    return forecast(
        table, origins, horizons=[1], confidences=[0.975], models=["ensemble"]
    ).value_at_risk.ravel()


def excess(table):
    """How far each day's loss passed the value at risk."""
    return -100 * table["close"].pct_change().to_numpy()[501:] - at_risk(table, slice(500, -1))


def quantile_loss(tables):
    errors = np.concatenate([excess(table) for table in tables])
    return np.mean(errors * ((errors > 0) - 0.025))


@pytest.mark.parametrize("columns", [["close"], ["close", "open", "high", "low"]])
def test_breaches_come_as_often_as_promised(columns):
    # The band is three standard errors of 8,000 days.
    assert 0.02 < np.mean([excess(table[columns]) > 0 for table in SERIES]) < 0.03


def test_bars_improve_the_forecast():
    assert quantile_loss(SERIES) < 0.99 * quantile_loss([table[["close"]] for table in SERIES])


@pytest.mark.parametrize("name", DAMAGE)
def test_damaged_bars_are_no_worse_than_none(name):
    damaged = [DAMAGE[name](table) for table in SERIES]
    # Bars that say nothing can only tie, up to the few that pass for sound by chance.
    assert quantile_loss(damaged) < 1.001 * quantile_loss([table[["close"]] for table in damaged])


def test_bars_with_high_equal_to_low_count_as_absent():
    flat = TABLE.assign(open=TABLE["close"], high=TABLE["close"], low=TABLE["close"])
    np.testing.assert_array_equal(
        at_risk(flat, slice(100, None)), at_risk(TABLE[["close"]], slice(100, None))
    )


@pytest.mark.parametrize("factor", [1 / 2, 1 / 7, 10])
def test_a_split_that_the_bar_shows_is_no_move(factor):
    split = TABLE.mul(np.where(np.arange(1500) < 1000, 1, factor), axis=0)
    assert at_risk(split, slice(1000, None)) == pytest.approx(at_risk(TABLE, slice(1000, None)), rel=0.05)


def test_a_crash_of_the_same_size_is_one():
    crash = TABLE.mul(np.where(np.arange(1500) < 1000, 1, 0.5), axis=0)
    crash.loc[crash.index[1000], ["open", "high"]] *= 1.4
    assert at_risk(crash, [1000]) > 5 * at_risk(TABLE, [1000])


def test_with_closes_alone_a_split_counts_as_a_crash_and_is_forgotten_within_a_month():
    closes = TABLE[["close"]]
    split = closes.mul(np.where(np.arange(1500) < 1000, 1, 0.5), axis=0)
    that_day, later = at_risk(split, [1000, 1020]) / at_risk(closes, [1000, 1020])
    assert that_day > 3
    assert later < 1.5


def test_returns_give_what_their_prices_give():
    returns = History.of_returns(TABLE.index[1:], np.diff(np.log(TABLE["close"])))
    assert figures(forecast_risk(returns, [1498])) == pytest.approx(
        figures(forecast(TABLE[["close"]], [-1])), rel=1e-4
    )


def test_a_seven_day_week_learns_its_quiet_weekend():
    dates = pd.date_range("2001-01-01", periods=1500)
    moves = np.random.default_rng(0).normal(0, np.where(dates.day_of_week < 5, 0.03, 0.015))
    table = pd.DataFrame({"close": np.exp(moves.cumsum())}, dates)
    by_day = pd.Series(at_risk(table, slice(1000, None))).groupby(dates.day_of_week[1000:]).mean()
    # The effect is shrunk, so the forecasts on Friday and Saturday fall by less than half.
    assert by_day[[4, 5]].max() < 0.9 * by_day.drop([4, 5]).min()


def test_one_year_of_history_is_enough():
    found = forecast(TABLE[-252:], [99, 100, -1])
    assert set(found.reasons[:, 0].flat) == {"risk needs 100 returns, but there are 99"}
    assert found.reasons[:, 1, 0, 0].tolist() == [None, None, None, "it needs 250 returns, but there are 100"]
    assert np.isfinite(figures(found)[:, :, 2]).all()
    assert figures(found)[:, 0, 2, 0] == pytest.approx(figures(forecast(TABLE, [-1]))[:, 0, 0, 0], rel=0.25)


@pytest.mark.parametrize("wobble", [0, 1e-4])
def test_after_a_peg_breaks_risk_is_of_the_size_of_the_new_moves(wobble):
    random = np.random.default_rng(0)
    logs = np.r_[random.normal(0, wobble, 1000), -0.15 + random.normal(0, 0.01, 500).cumsum()]
    table = pd.DataFrame({"close": np.exp(logs)}, TABLE.index)
    found = at_risk(table, slice(999, None))
    if wobble:
        assert found[0] < 0.05
    else:
        assert set(forecast(table, [999]).reasons.flat) == {"the price has not moved for 999 days"}
    assert 3 < found[1] < 25
    # The true value is 1.94.
    # Of 60 days, 1.5 should be breaches, and chance gives five or more once in 60 times.
    assert (-100 * np.expm1(np.diff(logs[1000:1061])) > found[1:61]).sum() < 5
    assert (found[60:] < 3.5).all()
    assert np.median(found[60:]) == pytest.approx(1.94, rel=0.2)


@pytest.mark.parametrize("wobble", [0, 1e-7])
def test_a_halt_does_not_pass_for_calm_and_a_long_one_gets_a_reason(wobble):
    halted = TABLE.copy()
    halted.iloc[1000:1100] = TABLE["close"].iloc[999] * (1 + wobble * (np.arange(100) % 2)[:, None])
    before, *during, dead, resumed = at_risk(halted, [999, 1005, 1059, 1060, 1100])
    assert min(during) > 0.7 * before
    assert np.isnan(dead)
    assert forecast(halted, [1060]).reasons[0, 0, 0, 0] == "the price has not moved for 61 days"
    assert resumed > 0.7 * before


def test_ten_missing_years_are_no_crash():
    later = np.arange(1500) >= 1000
    resumed = TABLE[["close"]].mul(np.where(later, 0.5, 1), axis=0)
    resumed.index += pd.to_timedelta(3640 * later, unit="D")
    assert at_risk(resumed, [1000]) < 2 * at_risk(TABLE[["close"]], [1000])


def test_a_negative_price_gets_a_reason_and_the_next_positive_one_a_forecast():
    table = TABLE.copy()
    table.iloc[1000] = -37.63
    found = forecast(table, [1000, 1001])
    assert np.isnan(figures(found)[:, :, 0]).all()
    assert set(found.reasons[:, 0].flat) == {
        "the price is -37.63 on 2004-12-30, and a loss in percent needs a positive one"
    }
    np.testing.assert_array_equal(
        figures(found)[:, :, 1], figures(forecast(TABLE.drop(TABLE.index[1000]), [1000]))[:, :, 0]
    )


def test_earnings_days_are_foreseen_from_earlier_quarters():
    reports = np.arange(40, 1500, 65)
    jumps = np.zeros(1500)
    jumps[reports] = 0.05 * (-1) ** np.arange(len(reports))
    found = at_risk(TABLE.mul(np.exp(jumps.cumsum()), axis=0), slice(None))
    assert np.median(found[reports[10:] - 1] / found[reports[10:] - 2]) > 1.5


@pytest.mark.parametrize(
    "closes", [[], [1.0], [-1.0] * 300, [np.nan] * 300, [1.0] * 300, [1e-300, 1e300] * 150]
)
def test_a_hopeless_series_gets_reasons_and_no_error(closes):
    table = pd.DataFrame({"close": closes}, TABLE.index[: len(closes)])
    found = forecast(table, slice(None))
    assert np.isnan(figures(found)).all()
    assert all(found.reasons.flat)
