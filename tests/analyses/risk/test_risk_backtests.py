"""The views against statsmodels, SciPy and plain second implementations."""

import duckdb
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.special import xlogy

from foreshock.analyses.risk.backtests import zone
from foreshock.core import diebold_mariano
from foreshock.storage.tables.p_values import chi_squared, upper_tail
from support.risk_views import scaled, views_over

RANDOM = np.random.default_rng(3)
DAYS = pd.bdate_range("2001-01-01", periods=2300)
TRUTH = np.exp(0.5 * np.sin(np.arange(len(DAYS)) / 40))
RETURNS = pd.DataFrame({"a": TRUTH * RANDOM.standard_t(5, len(DAYS))}, DAYS)
NORMAL = RANDOM.normal(size=20_000)
FORECASTS = pd.concat(
    scaled(pd.DataFrame({"a": np.sqrt(horizon) * 1.3 * TRUTH**power}, DAYS), NORMAL, model, horizon)
    for model, power in (("ensemble", 0.9), ("historical", 0.3))
    for horizon in (1, 5)
)
CASES = [("ensemble", 1, "long"), ("historical", 1, "short"), ("historical", 5, "long")]


@pytest.fixture(scope="module")
def views():
    client = views_over(RETURNS, FORECASTS)
    keys = {
        "risk_backtests": ["model", "horizon", "side"],
        "risk_comparisons": ["score", "horizon", "side"],
    }
    return {name: client.sql(f"FROM {name}").df().set_index(key) for name, key in keys.items()}


def plain(model, horizon, side):
    made = FORECASTS.query("model == @model and horizon == @horizon").set_index("origin")
    price, prefix = np.exp(RETURNS["a"].cumsum() / 100), "" if side == "long" else "short_"
    gain = 100 * (price.shift(-horizon) / price - 1)
    # Patton, Ziegel and Chen write in returns, where the quantile v and the shortfall e are negative.
    y, v, e = (
        gain if side == "long" else -gain,
        -made[f"{prefix}value_at_risk"],
        -made[f"{prefix}expected_shortfall"],
    )
    squares = (RETURNS["a"] ** 2).rolling(horizon).sum().shift(-horizon)
    columns = {"y": y, "v": v, "e": e, "hit": 1.0 * (y < v), "quantile": (0.025 - (y < v)) * (y - v)}
    columns["fz0"] = -1.0 * (y <= v) * (v - y) / (0.025 * e) + v / e + np.log(-e) - 1
    columns["qlike"] = np.log(made["volatility"] ** 2) + squares / made["volatility"] ** 2
    return pd.DataFrame(columns).dropna()


@pytest.mark.parametrize("case", CASES, ids=str)
def test_counts_and_losses_use_every_forecast(views, case):
    row, rows = views["risk_backtests"].loc[case], plain(*case)
    assert (row["n"], row["breaches"]) == (len(rows), rows["hit"].sum())
    assert row["expected"] == pytest.approx(0.025 * len(rows))
    for score in ("quantile", "fz0", "qlike"):
        assert row[f"{score}_loss"] == pytest.approx(rows[score].mean())


@pytest.mark.parametrize("case", CASES, ids=str)
def test_the_tests_equal_plain_ones_on_forecasts_that_do_not_overlap(views, case):
    row, rows = views["risk_backtests"].loc[case], plain(*case)[:: case[1]]
    hit, n = rows["hit"], len(rows)
    k = np.arange(n + 1)
    ratios = 2 * (xlogy(k, k / n / 0.025) + xlogy(n - k, (1 - k / n) / 0.975))
    kupiec = ratios[int(hit.sum())]
    assert row["kupiec_p_value"] == pytest.approx(stats.binom.pmf(k, n, 0.025)[ratios >= kupiec].sum())

    pairs = pd.crosstab(hit.to_numpy()[:-1], hit.to_numpy()[1:])
    independence = stats.chi2_contingency(pairs, correction=False, lambda_="log-likelihood")
    assert row["independence_p_value"] == pytest.approx(independence.pvalue)
    assert row["christoffersen_p_value"] == pytest.approx(stats.chi2.sf(kupiec + independence.statistic, 2))

    inputs = sm.add_constant(pd.concat([hit.shift().rolling(4).sum(), rows["v"]], axis=1))
    explained = sm.OLS(hit - 0.025, inputs, missing="drop").fit().fittedvalues
    assert row["dq_p_value"] == pytest.approx(stats.chi2.sf((explained**2).sum() / 0.025 / 0.975, 3))

    beyond = (rows["y"] / rows["e"])[hit == 1]
    t, skew, root = stats.ttest_1samp(beyond, 1).statistic, stats.skew(beyond, bias=False), len(beyond) ** 0.5
    hall = t + skew * (2 * t**2 + 1) / (6 * root) + skew**2 * t**3 / (27 * root**2)
    assert row["shortfall_ratio"] == pytest.approx(beyond.mean())
    assert row["shortfall_p_value"] == pytest.approx(stats.norm.sf(hall))
    assert (row["recent_n"], row["recent_breaches"]) == (250, hit[-250:].sum())


@pytest.mark.parametrize("score", ["quantile", "fz0", "qlike"])
@pytest.mark.parametrize("horizon", [1, 5])
def test_diebold_mariano_has_the_long_run_variance_of_statsmodels(views, score, horizon):
    row = views["risk_comparisons"].loc[score, horizon, "short"]
    gap = plain("ensemble", horizon, "short")[score] - plain("historical", horizon, "short")[score]
    fit = sm.OLS(gap, np.ones(len(gap))).fit(cov_type="HAC", cov_kwds={"maxlags": int(len(gap) ** 0.5)})
    assert row["dm_statistic"] == pytest.approx(fit.tvalues.item())


@pytest.mark.parametrize(("days", "horizon"), [(40, 1), (2300, 1), (320, 10)])
def test_the_view_and_the_function_give_one_diebold_mariano_test(days, horizon):
    volatility = pd.DataFrame({"a": np.sqrt(horizon) * TRUTH}, DAYS)[:days]
    made = [
        scaled(volatility, NORMAL, "ensemble", horizon),
        scaled(volatility**0.5, NORMAL, "rival", horizon),
    ]
    client = views_over(RETURNS, pd.concat(made))
    losses = client.sql("FROM risk_outcomes WHERE side = 'long'").df()
    losses = losses.pivot(index="origin", columns="model", values="quantile_loss")
    sql = "SELECT dm_statistic, p_value FROM risk_comparisons WHERE side = 'long' AND score = 'quantile'"
    expected = diebold_mariano(losses["ensemble"], losses["rival"], horizon)
    assert client.sql(sql).fetchall()[0] == pytest.approx((expected.statistic, expected.p_value))


def test_the_zones_are_those_of_basel():
    zones = duckdb.sql(f"SELECT {zone('x', '250', '0.99')} FROM range(12) AS counts(x)").fetchall()
    assert [colour for (colour,) in zones] == 5 * ["green"] + 5 * ["yellow"] + 2 * ["red"]


@pytest.mark.parametrize("confidence", [0.99, 0.9995, 0.9999, 0.9999999])
@pytest.mark.parametrize("n", [100, 250])
def test_no_breach_at_all_is_green(confidence, n):
    assert duckdb.sql(f"SELECT {zone('0', str(n), f'{confidence}::DOUBLE')}").fetchall() == [("green",)]


def test_a_test_without_enough_to_go_on_is_null_with_a_reason():
    returns = pd.DataFrame({"few": RETURNS["a"][:30], "never": 0.0, "always": -9.0}, DAYS[:500]).fillna(0)
    rows = scaled(returns * 0 + 1, NORMAL).query("series_id != 'few' or origin < @DAYS[29]")
    rows.loc[rows["series_id"] == "never", "expected_shortfall"] = -1.0
    client = views_over(returns, pd.concat([rows, rows.assign(model="historical")]))
    found = (
        client.sql("FROM risk_backtests WHERE model = 'ensemble' AND side = 'long'")
        .df()
        .set_index("series_id")
    )
    assert found[["dq_p_value", "shortfall_p_value"]].isna().all(axis=None)
    assert found["zone"].fillna("").to_dict() == {"few": "", "never": "green", "always": "red"}
    assert "need 400 forecasts" in found["note"]["few"]
    assert "needs breaches" in found["note"]["never"]
    assert np.isnan(found["fz0_loss"]["never"])
    notes = client.sql("SELECT DISTINCT series_id = 'few', p_value, note FROM risk_comparisons").fetchall()
    assert sorted(notes) == [
        (False, None, "The gap between the scores never varies."),
        (True, None, "The test needs 30 forecasts at this horizon."),
    ]


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.floats(-30, 30))
def test_the_laws_are_those_of_scipy(z):
    laws = ", ".join([upper_tail("z"), *(chi_squared("z * z", freedom) for freedom in (1, 2, 3))])
    expected = [stats.norm.sf(z), *stats.chi2.sf(z * z, [1, 2, 3])]
    found = duckdb.execute(f"SELECT {laws} FROM (SELECT ?::DOUBLE AS z)", [z]).fetchone()
    assert found == pytest.approx(expected, rel=2e-7, abs=0)
