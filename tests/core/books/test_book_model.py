import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from foreshock.core.books.forecast import forecast_book
from foreshock.core.books.market import Holding, Market
from foreshock.core.books.panel import AVERAGE, panel_of
from foreshock.core.risk.forecast import FIGURES, forecast_risk
from foreshock.core.risk.history import History

DAYS = pd.bdate_range("2016-01-01", periods=1300).to_numpy().astype("M8[D]")
LAST = len(DAYS) - 1
_COMMON, *_OWN = np.random.default_rng(7).normal(0, 0.01, (5, len(DAYS)))
RETURNS = {name: _COMMON + own for name, own in zip("ABCD", _OWN, strict=True)}


def market(returns=RETURNS, **holdings):
    return Market(DAYS, {name: Holding(one) for name, one in returns.items()} | holdings, (1, 20))


def risk(market, exposures, origin=LAST, models=("ensemble",)):
    row = np.array([list(exposures.values())], float)
    return forecast_book(market, list(exposures), np.array([origin]), row, (0.975,), models)


def at_risk(market, exposures, origin=LAST, horizon=0):
    return risk(market, exposures, origin).figures.value_at_risk[0, 0, horizon, 0]


def listed_late(returns, days):
    return np.where(np.arange(len(returns)) < len(returns) - days, np.nan, returns)


@pytest.mark.parametrize("exposures", [{"A": 300, "B": 100}, {"A": 100, "B": -100}, {"A": -100, "B": -50}])
def test_steady_returns_get_the_quantile_of_the_books_losses_on_average(exposures):
    sizes, origins = np.array(list(exposures.values()), float), np.arange(700, 1300, 30)
    found = forecast_book(market(), "AB", origins, np.tile(sizes, (len(origins), 1)), (0.975,), ("ensemble",))
    losses = -sizes @ [RETURNS["A"], RETURNS["B"]]
    assert found.figures.value_at_risk[0, :, 0].mean() == pytest.approx(np.quantile(losses, 0.975), rel=0.08)


def test_historical_simulation_is_the_seventh_worst_of_250_days_of_todays_positions():
    found = risk(market(), {"A": 300, "B": -500}, models=("historical",)).figures
    gains = np.sort((300 * RETURNS["A"] - 500 * RETURNS["B"])[-250:])
    assert found.value_at_risk[0, 0, 0, 0] == pytest.approx(-gains[6], rel=1e-9)


@pytest.mark.parametrize(("size", "figure"), [(100, "value_at_risk"), (-100, "short_value_at_risk")])
def test_the_rivals_of_a_book_of_one_holding_are_that_holdings_own(size, figure):
    rivals = ("riskmetrics", "historical")
    own = forecast_risk(History.of_returns(DAYS, np.log1p(RETURNS["A"])), [LAST], (1, 20), (0.975,), rivals)
    found = risk(market(), {"A": size}, models=rivals).figures
    np.testing.assert_allclose(found.value_at_risk, getattr(own, figure), rtol=1e-9)


@settings(max_examples=10, derandomize=True, deadline=None)
@given(st.lists(st.integers(-9, 9).filter(bool), min_size=3, max_size=3), st.sampled_from([0.25, 1024.0]))
def test_figures_grow_with_the_book_and_its_shares_add_up(sizes, factor):
    small, large = (
        risk(market(), dict(zip("ABC", np.multiply(sizes, by), strict=True))) for by in (1, factor)
    )
    np.testing.assert_allclose(large.figures.expected_shortfall, factor * small.figures.expected_shortfall)
    assert (small.figures.expected_shortfall > small.figures.value_at_risk).all()
    assert small.shares.sum() == pytest.approx(1)


def test_shares_are_those_of_the_variance_for_normal_returns():
    sizes = np.array([3.0, 2.0, -1.0])
    parts = sizes * (sizes.sum() + sizes)
    found = forecast_book(market(), "ABC", np.arange(500, 1300, 40), np.tile(sizes, (20, 1)), (0.9,), ())
    assert found.shares.mean(axis=0)[0] == pytest.approx(parts / parts.sum(), abs=0.04)


def test_a_figure_depends_on_no_later_day_other_origin_or_name_that_is_not_held():
    returns = RETURNS | {
        "B": listed_late(RETURNS["B"], 70),
        "C": np.where(DAYS[1250] < DAYS, 0, RETURNS["C"]),
    }
    origins = np.arange(1255, 1280)
    exposures = np.tile([3.0, 2.0, -1.0, 0.0], (len(origins), 1))
    exposures[-3:, 3] = 5
    together = forecast_book(market(returns), "ABCD", origins, exposures, (0.975,))
    for place in (0, 13):
        end = origins[place] + 1
        early = Market(DAYS[:end], {name: Holding(returns[name][:end]) for name in "ABC"}, (1, 20))
        alone = forecast_book(early, "ABC", origins[[place]], exposures[[place], :3], (0.975,))
        for name in FIGURES:
            ours, theirs = getattr(alone.figures, name), getattr(together.figures, name)
            np.testing.assert_array_equal(ours[:, 0], theirs[:, place])
        np.testing.assert_array_equal(alone.shares[0], together.shares[place, :, :3])


def test_a_price_that_has_stopped_follows_the_others_into_a_crisis():
    crisis = {name: one * np.where(DAYS[-15] < DAYS, 5, 1) for name, one in RETURNS.items()}
    is_late = DAYS[-30] < DAYS
    stopped = market(crisis, A=Holding(np.where(is_late, 0, crisis["A"]), is_late))
    exposures = {"A": 70, "B": 10, "C": 10, "D": 10}
    assert at_risk(stopped, exposures) == pytest.approx(at_risk(market(crisis), exposures), rel=0.25)
    assert at_risk(stopped, exposures) > 2.5 * at_risk(market(), exposures)


def test_a_holiday_is_not_filled():
    is_closed = np.isin(np.arange(len(DAYS)), [900, 901, 902])
    panel = panel_of(market(A=Holding(RETURNS["A"] * ~is_closed, is_closed)), "AB", (), LAST, LAST)
    assert not panel.filled.any()


@pytest.mark.parametrize("days", [30, 90])
def test_a_new_listing_keeps_its_own_risk(days):
    wild, exposures = _COMMON + 4 * _OWN[0], {"A": 50, "B": 25, "C": 25}
    young = market(RETURNS | {"A": listed_late(wild, days)})
    assert at_risk(young, exposures) == pytest.approx(
        at_risk(market(RETURNS | {"A": wild}), exposures), rel=0.2
    )


def test_a_listing_of_a_few_days_is_not_taken_for_as_calm_as_the_rest():
    young = market({"A": listed_late(np.resize([0.03, -0.03], len(DAYS)), 5), "B": _OWN[1] / 100})
    assert at_risk(young, {"A": 100, "B": 100}) > 1.5 * 3


def test_a_listing_without_a_return_counts_as_no_safer_than_the_others():
    exposures = {"A": 50, "B": 25, "C": 25}
    assert at_risk(market(RETURNS | {"A": listed_late(RETURNS["A"], 0)}), exposures) > at_risk(
        market(), exposures
    )


def test_the_long_past_of_a_small_calm_holding_does_not_lower_the_risk():
    shares, exposures = {name: listed_late(RETURNS[name], 320) for name in "ABC"}, dict.fromkeys("ABC", 30)
    bills = market(shares | {"D": _OWN[3] / 100})
    alone, beside = at_risk(bills, exposures, horizon=1), at_risk(bills, exposures | {"D": 5}, horizon=1)
    assert beside == pytest.approx(alone, rel=0.1)


def test_a_twin_is_found_as_proxy_and_hedges_it():
    twins = market(RETURNS | {"A": listed_late(RETURNS["B"] + _OWN[0] / 10, 60)})
    assert panel_of(twins, "ABCD", (), LAST, LAST).proxies == {0: "B"}
    assert at_risk(twins, {"A": 100, "B": -100, "C": 1, "D": 1}) < 0.15 * at_risk(twins, {"B": 100})


def test_a_listing_like_none_in_particular_follows_the_average():
    young = market(RETURNS | {"A": listed_late(RETURNS["A"], 60)})
    assert panel_of(young, "ABCD", (), LAST, LAST).proxies == {0: AVERAGE}


def test_a_named_proxy_gives_a_book_of_one_new_listing_its_figure():
    returns = listed_late(2 * RETURNS["B"], 40)
    assert "100 returns" in risk(market(A=Holding(returns)), {"A": 1}).figures.reasons.flat[0]
    named = market(A=Holding(returns, proxy="B"))
    assert at_risk(named, {"A": 100}) == pytest.approx(at_risk(market(), {"B": 200}), rel=0.15)


def test_a_fixed_price_adds_no_risk():
    fund = market(RETURNS | {"B": np.zeros(len(DAYS))})
    assert at_risk(fund, {"A": 100, "B": 900}) == pytest.approx(at_risk(fund, {"A": 100}), rel=0.02)


def test_a_market_that_closes_earlier_hides_no_risk_over_weeks():
    origins, exposures = np.arange(700, 1300, 30), np.full((20, 2), 100.0)
    at_once, lagging = (
        forecast_book(market({"A": _COMMON, "B": other}), "AB", origins, exposures, (0.975,), ("ensemble",))
        .figures.volatility[0, :, :, 0]
        .mean(axis=0)
        for other in (_COMMON, np.roll(_COMMON, 1))
    )
    assert lagging[0] == pytest.approx(at_once[0] / np.sqrt(2), rel=0.1)
    assert lagging[1] == pytest.approx(at_once[1], rel=0.1)


def test_a_book_with_no_exposure_can_lose_nothing():
    assert not risk(market(), {"A": 0}).figures.expected_shortfall.any()
