"""A budget's figures on one date."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from foreshock.analyses.budgets.forecast import budgets
from foreshock.config import ConfigError
from foreshock.core.forecasting.scores import PERCENTILES
from foreshock.core.forecasting.span_average import Stretches, span_average
from foreshock.tasks.run.methods import methods_of
from foreshock.tasks.run.studies import Studies
from support.studies import rows_of, settings_of

DAYS = pd.bdate_range("2015-01-01", "2021-12-31")
PRICE = pd.Series(60 * np.exp(np.random.default_rng(1).normal(0, 0.015, len(DAYS)).cumsum()), DAYS)
TODAY = pd.Timestamp("2021-05-12")


def budget(first, last, price=60.0, name=None):
    return {"name": name or f"{first} {last}", "from": first, "to": last, "price": price}


def forecast(*planned, values=PRICE, as_of=TODAY, **keys):
    tables = rows_of(values, as_of, budgets=planned, **{"analyses": [], **keys})
    assert {row["status"] for row in tables["analysis_status"]} == {"ok"}, tables["analysis_status"]
    return [row for row in tables["budgets"] if row["model"] == "ensemble"], tables


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 250), st.lists(st.integers(1, 22), min_size=1, max_size=12), st.floats(0.005, 0.025))
def test_the_average_of_a_random_walk_is_that_of_simulated_paths(wait, counts, volatility):
    count = np.array([counts], dtype=float)
    stretches = Stretches(wait + count.cumsum(axis=1) - count, count)
    points = volatility * np.sqrt(stretches.variance)[..., None] * stats.norm.ppf(PERCENTILES)
    steps = np.random.default_rng(0).normal(0, volatility, (20_000, sum(counts)))
    steps[:, 0] *= np.sqrt(wait + 1)
    walks = steps.cumsum(axis=1)
    for in_logs, averages in ((True, np.exp(walks).mean(axis=1)), (False, walks.mean(axis=1))):
        found = span_average(points, stretches, in_logs)[0]
        np.testing.assert_allclose(stats.ecdf(averages).cdf.evaluate(found), PERCENTILES, atol=0.02)


def test_a_budget_of_one_month_is_that_months_forecast():
    months = [budget("2021-05-01", "2021-05-31"), budget("2021-07-01", "2021-07-31")]
    rows, tables = forecast(*months, frequency="monthly", analyses=["ensemble"])
    renewed = {
        row["period"]: row for row in tables["forecasts"] if row.get("renewed") and row["model"] == "ensemble"
    }
    for row, period in zip(rows, ("2021-05", "2021-07"), strict=True):
        np.testing.assert_allclose(row["quantiles"], renewed[period]["quantiles"], rtol=1e-6)


def test_what_is_realised_is_fixed():
    [row], _ = forecast(budget("2021-01-01", "2021-12-31"))
    so_far, rest = PRICE["2021":TODAY], PRICE[TODAY:].iloc[1:]
    assert row["realised"] == pytest.approx(so_far.mean())
    assert row["share_realised"] == pytest.approx(len(so_far) / len(PRICE["2021"]))
    assert (so_far.sum() + row["break_even"] * len(rest)) / len(PRICE["2021"]) == pytest.approx(60)
    assert row["quantiles"][0] > so_far.sum() / len(PRICE["2021"])


def test_the_chance_of_passing_a_quantile_is_its_tail():
    [row], _ = forecast(budget("2022-01-01", "2022-12-31"))
    rows, _ = forecast(*(budget("2022-01-01", "2022-12-31", row[name], name) for name in ("q05", "q75")))
    assert [one["p_above"] for one in rows] == pytest.approx([0.95, 0.25])
    assert (row["realised"], row["share_realised"]) == (None, 0)


def test_a_span_within_a_month_is_as_wide_as_its_own_days_make_it():
    spans = [("2021-05-13", "2021-05-13"), ("2021-05-13", "2021-05-31"), ("2021-05-31", "2021-05-31")]
    rows, _ = forecast(*(budget(*span) for span in spans))
    first, mean, last = (np.log(row["q95"] / row["q05"]) for row in rows)
    assert (mean / first, last / first) == pytest.approx((np.sqrt(14 * 27 / 78), np.sqrt(13)), rel=1e-3)


def test_a_price_that_is_forecast_by_its_closes_still_has_a_budget_of_its_average():
    days = budget("2021-05-13", "2021-05-31")
    [of_closes], [of_averages] = (forecast(days, kind=kind)[0] for kind in ("price", "commodity"))
    widths = [row["q95"] - row["q05"] for row in (of_closes, of_averages)]
    assert widths[0] == pytest.approx(widths[1], rel=0.15)


def test_a_monthly_series_has_budgets_from_its_own_forecast():
    months = PRICE.resample("ME").mean()
    planned = budget("2021-01-01", "2021-12-31"), budget("2021-07-01", "2021-07-31")
    (year, july), tables = forecast(*planned, values=months, analyses=["ensemble"])
    assert (year["realised"], year["share_realised"]) == pytest.approx(
        (months["2021-01":"2021-04"].mean(), 1 / 3)
    )
    [third] = [row for row in tables["forecasts"] if row["horizon"] == 3]
    np.testing.assert_allclose(july["quantiles"], third["quantiles"], rtol=1e-6)


def test_a_budget_that_has_ended_tells_its_average():
    mean = PRICE["2020"].mean()
    rows, _ = forecast(*(budget("2020-01-01", "2020-12-31", mean + step, str(step)) for step in (-1, 1)))
    assert [(row["mean"], row["p_above"], row["quantiles"]) for row in rows] == [
        (pytest.approx(mean), passed, None) for passed in (1, 0)
    ]


@pytest.mark.parametrize(
    ("first", "last", "reason"),
    [
        ("2023-01-01", "2023-06-01", "at most 24 months ahead"),
        ("2014-07-01", "2021-12-31", "starts before the series does, on 2015-01-01"),
        ("2021-05-15", "2021-05-16", "No observation"),
    ],
)
def test_a_budget_without_figures_says_why_and_spares_the_others(first, last, reason):
    (refused, other), _ = forecast(budget(first, last), budget("2023-01-01", "2023-05-31"))
    assert reason in refused["note"]
    assert (refused["mean"], refused["p_above"]) == (None, None)
    assert other["q05"] < other["mean"] < other["q95"]


def test_neither_later_prices_nor_later_holidays_change_a_budget():
    settings = settings_of(analyses=[], budgets=[budget("2020-01-01", "2021-12-31")])
    [method], origin = methods_of(settings, "daily"), pd.Timestamp("2020-01-15")
    later = PRICE * np.where(origin < DAYS, 2, 1)
    later = later[(origin >= DAYS) | (DAYS.strftime("%m-%d") != "01-01")]
    [(_, with_later)] = budgets(Studies(later, settings, [origin.date(), DAYS[-100].date()]).of(method))
    [(_, alone)] = budgets(Studies(PRICE[:origin], settings, [origin.date()]).of(method))
    assert with_later["quantiles"][:2].to_pylist() == alone["quantiles"].to_pylist()


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"budgets": [budget("2022-01-01", "2021-12-31")]}, "is after its to"),
        ({"budgets": [budget("2021-01-01", "2021-12-31")] * 2}, "has two named"),
        ({"budgets": [{"name": "x", "to": "2021-12-31"}]}, "budgets.from is required"),
        ({"budgets": [budget(2021, "2021-12-31")]}, "2021 is not a date"),
        ({"budgets": [budget("2021-01-01", "2021-12-31")], "kind": "return"}, "needs a price or a level"),
    ],
)
def test_a_wrong_budget_is_refused(keys, complaint):
    with pytest.raises(ConfigError, match=complaint):
        settings_of(**keys)
