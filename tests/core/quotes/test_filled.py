import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from foreshock.calendars.periods import to_days
from foreshock.core import Risk
from foreshock.core.errors import DataError
from foreshock.core.quotes.false_closes import close_is_open
from foreshock.core.quotes.filled import filled_weekends, has_moved, slow_steps
from support.risk import bars, figures, forecast

TABLE = bars(400)
CLOSE = TABLE["close"]


def filled(prices):
    return filled_weekends(to_days(prices.index), has_moved(prices.to_numpy()))


@pytest.mark.parametrize("week", ["Mon Tue Wed Thu Fri", "Sun Mon Tue Wed Thu", "Mon Tue Wed Thu Fri Sat"])
def test_the_days_that_were_filled_are_found_whatever_the_working_week(week):
    traded = CLOSE.set_axis(pd.bdate_range("2001-03-05", periods=400, freq="C", weekmask=week))
    prices = traded.asfreq("D").ffill()
    # The first week can't show that Sunday is a working day.
    assert prices.index[~filled(prices)][7:].equals(traded[prices.index[~filled(prices)][7] :].index)


def test_a_special_saturday_session_stays_and_the_saturdays_after_it_go():
    prices = CLOSE.asfreq("D").ffill()
    prices["2002-01-05":"2002-01-06"] *= 1.01
    kept = prices.index[~filled(prices)]
    assert kept.difference(CLOSE.index).tolist() == [pd.Timestamp("2002-01-05")]


def test_a_coin_keeps_a_weekend_on_which_it_did_not_move():
    prices = bars(400, freq="D")["close"]
    prices["2002-01-05":"2002-01-06"] = prices["2002-01-04"]
    assert not filled(prices).any()


def test_a_fixed_price_keeps_its_weekends():
    assert not filled(pd.Series(1.0, pd.date_range("2001-03-05", periods=100))[5:]).any()


def test_a_monthly_value_that_repeats_on_a_saturday_stays():
    prices = pd.Series(np.arange(1.0, 25), pd.date_range("2001-01-31", periods=24, freq="ME"))
    prices["2001-03-31"] = prices["2001-02-28"]
    assert not filled(prices).any()


@given(st.lists(st.booleans(), min_size=1, max_size=150), st.integers(0, 6))
def test_no_later_day_changes_a_judgement(moves, first):
    days, moved = first + np.arange(len(moves)), np.array(moves)
    np.testing.assert_array_equal(filled_weekends(days, moved)[:-1], filled_weekends(days[:-1], moved[:-1]))
    np.testing.assert_array_equal(slow_steps(moved)[:-1], slow_steps(moved[:-1]))


def test_the_model_in_python_leaves_filled_weekends_out_too():
    fit = Risk().fit(TABLE.asfreq("D").ffill())
    pd.testing.assert_frame_equal(fit.backtest(), Risk().fit(TABLE).backtest())
    assert any("Weekend rows left out" in note for note in fit.notes)


@pytest.mark.parametrize("days", ["B", "D"])
@pytest.mark.parametrize(("period", "name"), [("W-FRI", "weekly"), ("BME", "monthly"), ("BQE", "quarterly")])
def test_a_price_that_is_set_seldom_has_no_risk_on_any_day(period, name, days):
    prices = bars(900)["close"].resample(period).last().asfreq(days).ffill()
    assert np.isnan(figures(forecast(prices.to_frame(), slice(None)))).all()
    with pytest.raises(DataError, match=f"changes only {name}"):
        Risk().fit(prices)


def test_a_thin_stock_that_stands_still_on_half_of_its_days_is_hardly_ever_called_slow():
    assert np.mean(slow_steps(np.random.default_rng(0).random(20_000) < 0.5) > 0) < 0.001


def false_closes(table):
    return close_is_open(*table[["close", "open", "high", "low"]].to_numpy().T)


def test_real_bars_are_never_taken_for_false_ones():
    assert not false_closes(bars(3000)).any()


def test_false_closes_are_found_from_when_they_start_though_they_miss_the_open_a_little():
    near_open = TABLE["open"] + 0.03 * (TABLE["high"] - TABLE["low"])
    found = false_closes(TABLE.assign(close=CLOSE.where(np.arange(400) < 200, near_open)))
    assert not found[:200].any()
    assert found[216:].all()


def test_such_a_bar_does_not_give_the_next_return_away():
    table = TABLE.assign(close=TABLE["open"])
    wild = table.copy()
    wild.loc[wild.index[-1], "low"] *= 0.95
    np.testing.assert_array_equal(figures(forecast(wild, [-1])), figures(forecast(table, [-1])))
