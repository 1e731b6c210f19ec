import numpy as np
import pandas as pd
import pytest

from foreshock.core import DataError, Risk
from support.risk import bars, figures, forecast

TABLE = bars(900)
PARAMS = {"mu": 3e-4, "omega": 2e-6, "alpha": 0.03, "gamma": 0.1, "beta": 0.89, "nu": 7.0, "skew": -0.1}


def test_the_class_gives_the_pipelines_figures_whatever_the_columns_are_called():
    fit = Risk().fit(TABLE.rename(columns=str.title).assign(Volume=1).tz_localize("Asia/Tokyo"))
    expected = forecast(TABLE, [-1])
    for row, model in enumerate(expected.models):
        np.testing.assert_array_equal(fit.forecast(model=model).T, figures(expected)[:, row].reshape(5, -1))


def test_an_adjusted_close_rescales_the_bar():
    quoted = TABLE.mul(0.99 ** (np.arange(900) // 63), axis=0).assign(adj_close=TABLE["close"])
    pd.testing.assert_frame_equal(Risk().fit(quoted).forecast(), Risk().fit(TABLE).forecast(), rtol=1e-4)


def test_the_backtest_sets_each_forecast_beside_the_loss_that_followed():
    row = Risk().fit(TABLE).backtest(5, 0.99).iloc[600]
    assert row["loss"] == pytest.approx(100 * (1 - TABLE["close"].iloc[605] / TABLE["close"].iloc[600]))
    assert row["value_at_risk"] == Risk().fit(TABLE[:601]).forecast().loc[(5, 0.99), "value_at_risk"]


def test_fixing_the_estimates_gives_the_same_forecast():
    fit = Risk().fit(TABLE)
    pd.testing.assert_frame_equal(Risk().fix(TABLE, fit.params).forecast(), fit.forecast(), rtol=1e-6)
    assert (Risk().fix(TABLE, PARAMS | {"omega": 1e-4}).forecast() > fit.forecast()).all(axis=None)


@pytest.mark.parametrize("model", [Risk(), Risk(returns=True)])
def test_simulated_parameters_are_recovered(model):
    y = pd.Series(model.simulate(PARAMS, 2800, seed=1), pd.bdate_range("2000-01-03", periods=2800))
    errors = (model.fit(y).params - pd.Series(PARAMS)).abs()
    # About three standard errors each.
    assert (errors[["alpha", "gamma", "beta", "nu", "skew"]] < [0.04, 0.06, 0.05, 3, 0.08]).all()


def test_the_summary_and_the_plot_show_the_breaches():
    fit = Risk().fit(TABLE.mul(np.where(np.arange(900) < 400, 2, 1), axis=0))
    year = fit.backtest()[-251:-1]
    breaches = (year["loss"] > year["value_at_risk"]).sum()
    assert f"in the last 250 days: {breaches}, where 6.2 were expected" in fit.summary()
    assert f"Taken for a split: {TABLE.index[400]:%Y-%m-%d}." in fit.summary()
    assert "breach" in fit.plot().axes[0].get_legend_handles_labels()[1]


@pytest.mark.parametrize(
    ("y", "message"),
    [
        (TABLE["close"].to_numpy(), "DatetimeIndex"),
        (TABLE[:50], "needs 100 returns, but there are 49"),
        (TABLE[::5], "7 days apart"),
        (TABLE[["open"]], "needs a column close"),
        (-TABLE, "needs a positive one"),
    ],
)
def test_a_series_without_a_forecast_is_refused_with_the_cause(y, message):
    with pytest.raises(DataError, match=message):
        Risk().fit(y)


@pytest.mark.parametrize(
    ("params", "message"), [({"mu": 0}, "parameters are"), (PARAMS | {"nu": 2}, "nu > 2")]
)
def test_wrong_parameters_are_refused(params, message):
    with pytest.raises(ValueError, match=message):
        Risk().fix(TABLE, params)
