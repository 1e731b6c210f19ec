from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from foreshock.analyses.prices.forecast_rows import density_row, forecast_row
from foreshock.core.errors import TooShortError
from foreshock.core.forecasting.scores import PERCENTILES
from foreshock.core.forecasting.simple_distributions import Mixture, Normal, Student
from support.studies import monthly, study_of

PRICES = monthly(np.exp(3 + 0.1 * np.random.default_rng(2).standard_normal(48).cumsum()))


def test_a_forecast_of_logs_is_stated_in_prices():
    last = PRICES.iloc[-1]
    _, row = forecast_row(study_of(PRICES), "marst", 3, Normal(np.log(last) + 0.05, 0.2))
    law, band = stats.lognorm(0.2, scale=last * np.exp(0.05)), PRICES.diff(3).std()
    assert (row["origin"], row["target_date"]) == (date(2003, 12, 31), date(2004, 3, 31))
    assert row["quantiles"] == pytest.approx(law.ppf(PERCENTILES))
    assert [row["q05"], row["q50"], row["q75"]] == pytest.approx(law.ppf([0.05, 0.5, 0.75]))
    assert [row["band"], row["p_down"], row["p_up"]] == pytest.approx(
        [band, law.cdf(last - band), law.sf(last + band)]
    )
    assert row["p_down"] + row["p_flat"] + row["p_up"] == pytest.approx(1)


def test_a_forecast_of_returns_gets_its_mean_back():
    returns = monthly(np.tile([1.0, 5.0], 24))
    _, row = forecast_row(study_of(returns, kind="return", frequency="native"), "mar", 1, Normal(0, 1))
    assert row["q50"] == pytest.approx(100 * np.log1p(returns / 100).mean())


def test_a_price_below_the_band_cannot_fall_by_it():
    prices = pd.concat([PRICES[:-1], PRICES[-1:] / 1000])
    _, row = forecast_row(study_of(prices), "marst", 1, Normal(np.log(prices.iloc[-1]), 1))
    assert row["band"] > row["origin_value"]
    assert row["p_down"] == 0


def test_quantiles_that_overflow_are_null_with_the_reason():
    _, row = forecast_row(study_of(PRICES), "marst", 1, Student(3, 1, 0.3))
    assert "quantiles" not in row
    assert "overflow" in row["note"]


def test_a_price_that_often_stands_still_gets_a_warning():
    stepped = monthly(np.repeat(PRICES.to_numpy()[:12], 4))
    free, fixed = (forecast_row(study_of(y), "marst", 1, Normal(3, 0.1))[1] for y in (PRICES, stepped))
    assert free["note"] is None
    assert fixed["note"].startswith("77% of the observations repeat")


def test_the_probability_of_a_fall_is_about_the_price_and_follows_its_setting():
    last = PRICES.iloc[-1]
    for keys, share in (({}, 0.2), ({"marst": {"fall": 0.05}}, 0.05)):
        _, row = forecast_row(study_of(PRICES, **keys), "marst", 3, Normal(np.log(last), 0.2))
        assert (row["fall"], row["p_fall"]) == (share, pytest.approx(stats.norm.cdf(np.log(1 - share) / 0.2)))


def test_an_average_has_a_second_chance_of_a_fall_from_its_last_price():
    days = pd.bdate_range("2015-01-01", "2018-12-31")
    prices = pd.Series(50 * np.exp(0.01 * np.random.default_rng(0).normal(size=len(days)).cumsum()), days)
    prices.iloc[-1] *= 0.9
    last, average = prices.iloc[-1], prices["2018-12"].mean()
    _, row = forecast_row(study_of(prices, frequency="monthly"), "ensemble", 6, Normal(np.log(last), 0.2))
    law = stats.lognorm(0.2, scale=last)
    assert [row["origin_value"], row["last_value"]] == pytest.approx([average, last])
    assert [row["p_fall"], row["p_fall_from_last"]] == pytest.approx(law.cdf([0.8 * average, 0.8 * last]))


@pytest.mark.parametrize(
    ("values", "keys"), [(PRICES, {"kind": "sea_level"}), (PRICES - PRICES.median(), {"transform": "none"})]
)
def test_only_a_positive_price_can_fall_by_a_share(values, keys):
    _, row = forecast_row(study_of(values, **keys), "marst", 1, Normal(values.iloc[-1], 2))
    assert row["q50"] == pytest.approx(values.iloc[-1])
    assert (row["fall"], row["p_fall"]) == (None, None)


@pytest.mark.parametrize(("scale", "reason"), [(1.5, "reaches far beyond"), (1e-4, "far narrower")])
def test_an_absurd_range_is_withheld_with_the_reason_unless_the_papers_search_is_asked_for(scale, reason):
    law = Normal(np.log(PRICES.iloc[-1]), scale)
    _, row = forecast_row(study_of(PRICES), "marst", 1, law)
    assert not {"quantiles", "q05", "p_fall"} & set(row)
    assert reason in row["note"]
    assert "quantiles" in forecast_row(study_of(PRICES, marst={"search": "paper"}), "marst", 1, law)[1]


def test_a_horizon_longer_than_the_sample_is_refused():
    with pytest.raises(TooShortError, match="at least 62"):
        forecast_row(study_of(PRICES), "marst", 60, Normal(3, 1))


def test_the_drawn_density_has_both_modes_and_the_right_mass():
    _, row = density_row(study_of(PRICES), "marst", 1, Mixture(Normal(4, 0.01), Normal(2, 0.3), 0.7))
    value, density = np.array(row["value"]), np.array(row["density"])
    peaks = value[1:-1][(density[1:-1] > density[:-2]) & (density[1:-1] > density[2:])]
    assert peaks == pytest.approx([np.exp(2 - 0.3**2), np.exp(4)], rel=0.03)
    assert np.trapezoid(density, value) == pytest.approx(0.98, abs=0.01)
