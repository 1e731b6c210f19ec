import pickle

import numpy as np
import pytest
from arch.data import crude
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from foreshock.core import Ensemble, Marst
from foreshock.core.forecasters.fixed_prices import last_fixed, moving
from foreshock.core.forecasters.quantile_law import smoothed_law
from foreshock.core.forecasters.steady_marst import SteadyMarst, affordable

BRENT = np.log(crude.load()["Brent"])
LEVELS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])


@pytest.mark.parametrize(("behaviour", "weight"), [("price", 0.1), ("level", 0.5)])
def test_the_quantiles_are_a_weighted_mean_of_the_members(behaviour, weight):
    fit = Ensemble(behaviour, seasons=False, order=(1, 1)).fit(BRENT.to_numpy())
    main, marst = (
        member.forecast(4).quantile(LEVELS) for member in (fit.score_driven, Marst(1, 1).fit(BRENT))
    )
    widened = main[2] + (main - main[2]) * (1 + 0.032 * 2)
    assert fit.forecast(4).quantile(LEVELS) == pytest.approx((1 - weight) * widened + weight * marst)
    assert fit.forecast(4).marst_weight == weight


@pytest.mark.parametrize(("end", "least", "most"), [("2016-01-31", 0.3, 0.4), ("2008-06-30", 0, 0)])
def test_a_commodity_falls_less_far_unless_it_stands_high(end, least, most):
    price, commodity = (
        Ensemble(kind, order=(1, 1)).fit(BRENT[:end]).forecast(6) for kind in ("price", "commodity")
    )
    shortened = 1 - np.ptp(commodity.quantile([0.05, 0.5])) / np.ptp(price.quantile([0.05, 0.5]))
    assert least <= shortened <= most
    assert commodity.quantile(LEVELS[2:]) == pytest.approx(price.quantile(LEVELS[2:]))
    assert (np.diff(commodity.points) > 0).all()


def test_a_strong_leader_is_not_shrunk_away_and_moves_both_members():
    effects = []
    for own, leader in np.random.default_rng(0).normal(size=(10, 2, 200)):
        y, medians = (own + np.append(0, leader[:-1])).cumsum(), []
        for leader[-1] in (-1.0, 1.0):
            medians.append(Ensemble(order=(0, 0)).fit(y, x=leader).forecast(1).quantile(0.5))
        effects.append(np.diff(medians)[0] / 2)
    assert np.mean(effects) == pytest.approx(1, abs=0.13)


def test_its_own_parameters_and_a_pickle_give_the_same_forecast():
    fit = Ensemble().fit(BRENT)
    for again in (Ensemble().fix(BRENT, fit.params), pickle.loads(pickle.dumps(fit))):
        assert again.forecast(3).points == pytest.approx(fit.forecast(3).points)
    assert "MARST" in fit.summary()
    assert Ensemble().simulate(fit.params, 50, seed=0).shape == (50,)
    assert len(fit.plot().axes) == len(fit.forecast(2).plot().axes) == 1


@pytest.mark.parametrize("end", ["2008-06-30", "2020-12-31"])
def test_the_paths_have_the_forecasts_margins_and_hang_together(end):
    fit = Ensemble(order=(1, 1)).fit(BRENT[:end])
    paths = fit.paths(6, n=40_000, seed=1)
    for horizon in (1, 3, 6):
        below = (paths[:, horizon - 1, None] < fit.forecast(horizon).quantile(LEVELS)).mean(axis=0)
        assert below == pytest.approx(LEVELS, abs=0.015)
    # For a random walk the correlation of the fifth and sixth step is sqrt(5/6).
    assert stats.spearmanr(paths[:, 4], paths[:, 5]).statistic == pytest.approx(0.92, abs=0.04)


def test_the_forecast_of_an_average_starts_from_the_last_observation():
    daily = 0.02 * np.random.default_rng(0).normal(size=21 * 300).cumsum().reshape(300, 21)
    daily[-1, -1] += 0.2
    fit = Ensemble().fit(daily.mean(axis=1), closes=daily[:, -1])
    for horizon, variance in ((1, 0.358), (3, 2.358)):
        low, median, high = fit.forecast(horizon).quantile([0.05, 0.5, 0.95])
        assert median == pytest.approx(daily[-1, -1], abs=0.04)
        assert high - low == pytest.approx(2 * 1.645 * 0.02 * np.sqrt(21 * variance), rel=0.25)


def test_a_sample_too_short_for_marst_is_forecast_without_it_and_says_so():
    forecast = Ensemble().fit(BRENT[:15]).forecast(1)
    assert forecast.warnings[0].startswith("MARST is left out: ")
    assert forecast.quantile(0.05) < BRENT.iloc[14] < forecast.quantile(0.95)


def test_steady_marst_differs_only_where_the_plain_fit_degenerates():
    assert SteadyMarst(1, 1).fit(BRENT).loglik == pytest.approx(Marst(1, 1).fit(BRENT).loglik)
    stepped = np.repeat(BRENT.to_numpy()[::3], 3)
    assert Marst(0, 0).fit(stepped).nu < 0.6
    assert SteadyMarst(0, 0).fit(stepped).nu >= 1.5


@pytest.mark.parametrize(("length", "order"), [(30, (0, 0)), (48, (1, 1)), (160, (2, 2)), (400, (5, 5))])
def test_the_order_search_is_bounded_by_the_samples_length(length, order):
    assert affordable((5, 5), length) == order


@given(st.integers(8, 200), st.integers(4, 100))
def test_years_of_a_fixed_price_are_left_out_and_every_later_move_is_kept(fixed, free):
    y = np.concatenate([np.full(fixed, 50.0), 51.0 + np.arange(free)])
    assert y[moving(y)].tolist() == y[fixed - 1 :].tolist()
    assert last_fixed(y) == fixed - 1


def test_a_few_repeats_and_a_price_that_is_still_fixed_lose_nothing():
    assert moving(np.round(BRENT.to_numpy(), 2)).all()
    assert moving(np.repeat(np.arange(10.0), 12)).all()


@given(st.floats(2.5, 50), st.integers(0, 100))
def test_smoothed_draws_give_the_law_that_they_came_from(nu, seed):
    law = smoothed_law(np.random.default_rng(seed).standard_t(nu, 20_000))
    assert stats.t.cdf(law.quantile(LEVELS), nu) == pytest.approx(LEVELS, abs=0.013)
    assert law.cdf(law.quantile(LEVELS)) == pytest.approx(LEVELS)
    assert law.pdf(0.0) == pytest.approx(stats.t.pdf(0, nu), rel=0.05)
