"""Whole runs around an edit of a portfolio's weights, and around a dividend."""

import pytest

from foreshock.config import load_config
from foreshock.tasks.ingest.restate import restate
from support.funds import CALM, DAYS, PRICES, WILD, Fund, index, portfolio
from support.runs import backfill, monitor

FIRST, EDIT, LAST = 294, 300, 307
PRICE_FORECASTS = """
analyses = ["risk", "baselines"]
frequency = "daily"
forecast = { horizons = [1, 5] }
risk = { horizons = [1, 5] }
"""


def morning(fund, last, prices=PRICES):
    assert monitor(fund, str(fund.deliver(last, prices))).ok


def filled(fund, last=EDIT - 1, **options):
    assert backfill(fund, str(DAYS[FIRST].date()), str(DAYS[last].date()), **options).ok
    return fund.rows("SELECT series_id, as_of, analysis, run_id FROM analysis_status ORDER BY ALL")


def risk_on(fund, day):
    query = "SELECT value_at_risk FROM risk WHERE series_id = 'fund' AND as_of = ? AND NOT late ORDER BY ALL"
    return [value for (value,) in fund.rows(query, day)]


@pytest.fixture
def fund(tmp_path):
    fund = Fund(tmp_path / "fund", settings=PRICE_FORECASTS, stocks=PRICE_FORECASTS)
    fund.define(portfolio(CALM), stocks=CALM)
    fund.deliver(EDIT - 1)
    filled(fund)
    return fund


def test_todays_risk_is_that_of_todays_weights(fund, tmp_path):
    always_wild = Fund(tmp_path / "wild", portfolio(WILD), PRICE_FORECASTS)
    fund.define(portfolio(WILD), stocks=WILD)
    morning(fund, EDIT)
    morning(always_wild, EDIT)
    today = DAYS[EDIT + 1].date()
    assert risk_on(fund, today) == pytest.approx(risk_on(always_wild, today), rel=1e-5)
    assert len(risk_on(fund, today)) > 0


def test_a_backfill_after_an_edit_redoes_no_earlier_date(fund):
    fund.define(portfolio(WILD), stocks=WILD)
    morning(fund, EDIT)
    before = fund.dump()
    filled(fund)
    for table in ("analysis_status", "risk", "forecasts"):
        assert fund.dump()[table] == before[table]


def test_a_backfill_gives_each_date_its_own_weights(fund):
    fund.define(portfolio(WILD), stocks=WILD)
    morning(fund, EDIT)
    fund.deliver(EDIT + 4)
    filled(fund, EDIT + 4, overwrite=True)
    weights = dict(fund.rows("SELECT origin, weight FROM risk_shares WHERE holding = 'calm'"))
    assert weights == {DAYS[n].date(): 0.9 if n < EDIT else 0.1 for n in range(FIRST, EDIT + 5)}


@pytest.mark.parametrize(("factor", "first"), [(0.999, 0), (0.989, 200), (0.5, 0)])
def test_a_backfill_after_a_dividend_or_a_split_redoes_no_date(fund, factor, first):
    before = filled(fund)
    fund.deliver(EDIT, PRICES.assign(calm=(PRICES["calm"] * factor).round(2))[first:])
    assert filled(fund) == before


def test_todays_price_forecast_is_renewed_on_the_new_scale(fund):
    morning(fund, EDIT)
    split = PRICES.assign(calm=PRICES["calm"] / 2)
    fund.deliver(EDIT, split)
    assert monitor(fund, str(DAYS[EDIT + 2].date())).ok
    starts = fund.rows("SELECT DISTINCT origin_value FROM latest_forecasts WHERE series_id = 'calm'")
    assert starts == [(split["calm"].iloc[EDIT],)]


def assert_scored_against(fund, weights_of):
    """Each origin's losses and price moves are those of its weights, at each horizon that has passed."""
    losses = fund.rows("""
        SELECT DISTINCT origin, horizon, -loss / 100 FROM risk_outcomes
        WHERE series_id = 'fund' AND side = 'long'
    """)
    moves = fund.rows("""
        SELECT DISTINCT origin, horizon, outcome / origin_value - 1 FROM forecast_scores
        JOIN (SELECT series_id, as_of AS forecast_as_of, origin, origin_value FROM forecasts)
            USING (series_id, forecast_as_of, origin)
        WHERE series_id = 'fund' AND brier IS NOT NULL
    """)
    for found in (losses, moves):
        expected = {
            (DAYS[origin].date(), horizon): index(weights_of(origin))
            .pct_change(horizon)
            .iloc[origin + horizon]
            for origin in range(FIRST, LAST)
            for horizon in {horizon for _, horizon, _ in found}
            if origin + horizon <= LAST
        }
        assert max(horizon for _, horizon in expected) >= 5
        assert {(origin, horizon): move for origin, horizon, move in found} == pytest.approx(
            expected, abs=1e-10
        )


def test_each_forecast_is_scored_against_the_weights_that_it_was_made_for(fund):
    morning(fund, EDIT - 1)
    fund.define(portfolio(WILD), stocks=WILD)
    morning(fund, EDIT)
    morning(fund, LAST)
    assert_scored_against(fund, lambda origin: CALM if origin < EDIT else WILD)


@pytest.mark.parametrize(("days_later", "counted"), [(0, WILD), (1, CALM)], ids=["replaced", "on record"])
def test_an_edit_without_a_new_close_is_scored_by_the_forecast_that_counts(fund, days_later, counted):
    morning(fund, EDIT)
    fund.define(portfolio(WILD), stocks=WILD)
    assert monitor(fund, str(DAYS[EDIT + 1 + days_later].date())).ok
    morning(fund, LAST)
    assert_scored_against(fund, lambda origin: CALM if origin < EDIT else WILD if origin > EDIT else counted)


def test_restated_weights_count_for_a_forecast_once_it_is_made_again(fund):
    fund.define(portfolio(WILD), stocks=WILD)
    restate(load_config(fund.path), "fund", None)
    fund.deliver(LAST)
    assert backfill(fund, str(DAYS[EDIT - 3].date()), str(DAYS[LAST].date())).ok
    assert_scored_against(fund, lambda origin: CALM if origin < EDIT - 3 else WILD)
