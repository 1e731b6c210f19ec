import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from foreshock.calendars.periods import to_days
from foreshock.core import DataError, TooShortError, Volume
from foreshock.core.volume import rivals
from foreshock.core.volume.days import Announced
from foreshock.core.volume.refits import LogVolumes
from foreshock.core.volume.rolling import roll
from support.volumes import EXPIRY, expiry_days, half_days, log_volume

Y = log_volume()


def history(y):
    return LogVolumes(to_days(y.index), y.to_numpy(), np.zeros(len(y)))


def tomorrow(y, model=None, **keys):
    """Each day's percentiles as forecast the day before, less the outcome."""
    return (model or Volume()).rolling(y, **keys).loc[1].shift().sub(y, axis=0).dropna()


def held(errors):
    return ((errors[5] <= 0) & (errors[95] >= 0)).mean()


def test_the_forecast_comes_close_to_the_true_law():
    errors = tomorrow(Y)["2013":]
    assert 0.87 < held(errors) < 0.93
    assert errors[50].std() < 1.12 * 0.15
    assert (errors[95] - errors[5]).mean() == pytest.approx(2 * norm.ppf(0.95) * 0.15, rel=0.15)


def test_expiry_days_and_half_days_are_expected():
    errors = tomorrow(Y)["2013":]
    for days in (expiry_days(errors.index), half_days(errors.index)):
        assert abs(errors[50][days].mean()) < 0.15
    assert Volume().fit(Y).params[["quarterly_expiry", "friday"]].sum() == pytest.approx(EXPIRY, abs=0.1)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.integers(29, len(Y) - 2), st.sampled_from([1, 5, 60, 120]))
def test_later_data_change_no_digit(origin, horizon):
    origins = np.arange(max(origin - 40, 29), min(origin + 200, len(Y)))
    place, alone = origin - origins[0], history(Y[: origin + 1])
    whole = roll(history(Y), origins, [2, horizon], Announced())[horizon]
    cut = roll(alone, np.array([origin]), [horizon], Announced())[horizon]
    np.testing.assert_array_equal(whole.percentiles[place], cut.percentiles[0])
    assert (whole.target_days[place], whole.special[place]) == (cut.target_days[0], cut.special[0])
    assert (np.diff(cut.percentiles[0]) > 0).all()
    for rival in (rivals.har, rivals.five_day_mean):
        np.testing.assert_array_equal(
            rival(history(Y), origins, [horizon])[horizon][place],
            rival(alone, np.array([origin]), [horizon])[horizon][0],
        )


def test_a_closure_that_no_one_knew_of_is_not_foreseen_but_a_holiday_is():
    storm = Y.drop(pd.to_datetime(["2015-10-26", "2015-10-27"]))
    origins = storm.index.get_indexer(pd.to_datetime(["2015-10-23", "2015-11-25"]))
    outlook = roll(history(storm), origins, [1], Announced())[1]
    assert outlook.target_days.astype("datetime64[D]").astype(str).tolist() == ["2015-10-26", "2015-11-27"]
    assert outlook.special.tolist() == [None, "half_day"]


def test_special_days_are_those_of_the_series_own_market():
    def kinds(y, *days):
        return roll(history(y), y.index.get_indexer(pd.to_datetime(days)), [1], Announced())[1].origin_special

    assert kinds(Y, "2010-11-26", "2015-10-16", "2015-10-29").tolist() == ["half_day", "monthly_expiry", None]
    days = pd.bdate_range("2010", "2015-12-31")
    last_thursdays = (days.day_of_week == 3) & ((days + pd.Timedelta(days=7)).month != days.month)
    indian = pd.Series(np.random.default_rng(0).normal(0, 0.1, len(days)) + 0.5 * last_thursdays, days)
    assert kinds(indian, "2015-10-16", "2015-10-29").tolist() == [None, "last_thursday"]


def test_an_exchange_supplies_holidays_and_half_days():
    model = Volume(holidays=["2015-10-26"], half_days=["2015-10-27"])
    fit = model.fit(Y[:"2015-10-23"])
    assert fit.target_date(1) == pd.Timestamp("2015-10-27")
    assert fit.forecast(1).quantile(0.5) < fit.forecast(2).quantile(0.5) - 0.5


def test_earnings_are_learned_from_earlier_quarters_and_better_from_a_list():
    earnings = pd.date_range("2010-01-27", "2015-12-31", freq="91D").intersection(Y.index)
    y, scored = Y + Y.index.isin(earnings), earnings[earnings > "2014"]
    assert -0.5 < tomorrow(y)[50][scored].mean() < 0.1
    assert abs(tomorrow(y, Volume(dates=earnings))[50][scored].mean()) < 0.15


@pytest.mark.parametrize("factor", [2, 10, 1 / 10])
def test_a_split_is_taken_out_with_prices_and_outgrown_without(factor):
    step = np.log(factor) * (Y.index >= "2015-05-05")
    plain, told = tomorrow(Y)["2015-05-06":], tomorrow(Y + step, prices=50 / np.exp(step))["2015-05-06":]
    pd.testing.assert_frame_equal(told, plain, atol=1e-9)
    assert held(tomorrow(Y + step)["2015-05-20":"2015-08"]) > 0.8


def test_a_crash_with_panic_is_no_split():
    after = Y.index >= "2015-05-05"
    y = Y + np.log(20) * (Y.index == "2015-05-05")
    pd.testing.assert_frame_equal(tomorrow(y, prices=np.where(after, 25, 50)), tomorrow(y))


def test_one_absurd_day_moves_the_next_forecasts_little():
    y = Y.copy()
    y["2015-05-05"] = 0.0
    assert (tomorrow(y)[50] - tomorrow(Y)[50])["2015-05-06":].abs().max() < 0.6


def test_a_first_year_has_usable_ranges():
    errors = pd.concat(tomorrow(log_volume("2014", "2014-10", seed)) for seed in range(4))
    assert 0.85 < held(errors) < 0.97


def test_a_market_that_never_closes_learns_its_weekend():
    days = pd.date_range("2020-01-01", "2021-06-04")
    y = pd.Series(np.random.default_rng(0).normal(0, 0.1, len(days)) - 0.5 * (days.day_of_week > 4), days)
    fit = Volume().fit(y)
    assert fit.target_date(1).day_name() == "Saturday"
    assert [float(fit.forecast(h).quantile(0.5)) for h in (1, 3)] == pytest.approx([-0.5, 0], abs=0.15)


def test_the_rivals_match_a_plain_calculation():
    origin = np.array([len(Y) - 1])
    week, month = Y.rolling(5).mean(), Y.rolling(22).mean()
    rows = pd.concat([Y * 0 + 1, Y - week, month - week, Y.shift(-1) - week], axis=1)
    past = rows[:"2014"][:-1].dropna().to_numpy()
    b = np.linalg.lstsq(past[:, :3], past[:, 3], rcond=None)[0]
    har = week.iloc[-1] + rows.iloc[-1, :3] @ b + np.median(past[:, 3] - past[:, :3] @ b)
    assert rivals.har(history(Y), origin, [1])[1][0, 49] == pytest.approx(har, abs=0.005)
    mean = week.iloc[-1] + np.quantile(past[:, 3], [0.05, 0.95])
    assert rivals.five_day_mean(history(Y), origin, [1])[1][0, [4, 94]] == pytest.approx(mean, abs=0.01)


def test_the_fit_describes_itself():
    fit = Volume().fit(Y)
    assert fit.residuals.index[-1] == Y.index[-1]
    assert fit.residuals.std() == pytest.approx(0.15, rel=0.12)
    assert "quarterly_expiry" in fit.summary()
    assert float(fit.forecast(5).cdf(fit.forecast(5).quantile(0.999))) == pytest.approx(0.999)
    assert fit.plot(3).axes


@pytest.mark.parametrize(
    ("y", "error", "words"),
    [
        (Y[:29], TooShortError, "at least 30"),
        (Y.to_numpy(), DataError, "with dates"),
        (Y[::5], DataError, "each trading day"),
        (Y * 0, DataError, "constant"),
        (Y.mask(Y.index == "2012-03-01", -np.inf), DataError, "2012-03-01"),
    ],
)
def test_an_unusable_series_is_refused_with_the_cause(y, error, words):
    with pytest.raises(error, match=words):
        Volume().fit(y)
