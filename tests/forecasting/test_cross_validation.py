import threading

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from foreshock.config import ConfigError
from foreshock.core.errors import DataError
from foreshock.forecasting import cross_validate
from support.flows import prices
from support.own_models import Flat, Unruly, Walk


def test_a_model_is_scored_beside_its_rivals_on_what_came_before():
    y = prices()
    table = cross_validate(y, Walk(), start="2009-06-01", horizons=[1, 3], rivals=["random_walk"])
    assert table.groupby("model")["crps"].count().to_dict() == {"Walk": 18 + 16, "random_walk": 18 + 16}
    row = table.set_index(["model", "origin", "horizon"]).loc["Walk", "2010-03-31", 3]
    spread = np.log(y[:"2009"]).diff().std() * np.sqrt(3)
    assert row["q95"] == pytest.approx(y["2010-03-31"] * np.exp(norm.ppf(0.95) * spread))
    assert (row["outcome"], row["target_date"]) == (y["2010-06-30"], pd.Timestamp("2010-06-30"))
    assert row["pit"] == pytest.approx(
        norm.cdf(np.log(y["2010-06-30"] / y["2010-03-31"]) / spread), abs=0.006
    )


@pytest.mark.parametrize("model", ["garch_t", "ensemble", Walk()], ids=["garch_t", "ensemble", "own"])
def test_a_return_is_forecast_as_a_return(model):
    from arch.data import sp500

    returns = 100 * sp500.load()["Adj Close"]["2015":"2017-06"].pct_change().dropna()
    keys = {"kind": "return", "frequency": "native", "horizons": [1, 5], "rivals": []}
    day, week = cross_validate(returns, model, start="2017-06-01", every=50, **keys).to_dict("records")
    assert (day["target"], week["target"]) == ("return", "return")
    # The returns of these years have a standard deviation of 0.8 %.
    assert -1.6 < day["q05"] < -0.4 and 0.4 < day["q95"] < 1.6  # noqa: PT018
    assert 1.8 < (week["q95"] - week["q05"]) / (day["q95"] - day["q05"]) < 3.2
    assert week["outcome"] == pytest.approx(100 * np.log1p(returns["2017-06-02":"2017-06-08"] / 100).sum())


def test_a_failure_on_one_date_costs_only_that_date():
    with pytest.warns(UserWarning, match="Walk failed on 1 of the dates: RuntimeError: not today"):
        table = cross_validate(prices(), Walk(fails_on="2010-05-31"), start="2010", horizons=[1], rivals=[])
    assert list(table["origin"].dt.month) == [1, 2, 3, 4, 6, 7, 8, 9, 10, 11, 12]


@pytest.mark.parametrize(
    ("y", "model", "error", "message"),
    [
        (prices(), Walk(peeks=True), DataError, "changes when later observations are present"),
        (prices(), Flat(), DataError, r"origins, horizons and levels, \(1, 3, 99\), not \(3,\)"),
        (prices(), Walk(width=-1), DataError, "rise with their levels"),
        (prices(), "garch", ConfigError, "there is no model 'garch'"),
        (prices()[::-1], Walk(), DataError, "must rise"),
        (prices().reset_index(drop=True), Walk(), DataError, "needs dates"),
    ],
)
def test_a_wrong_call_or_model_is_refused_with_its_cause(y, model, error, message):
    with pytest.raises(error, match=message):
        cross_validate(y, model, start="2010", rivals=[])


def test_without_a_time_limit_the_object_itself_is_called():
    model = Walk()
    model.lock, asked = threading.Lock(), []
    model.forecast = lambda request: asked.append(request) or Walk().forecast(request)
    assert len(cross_validate(prices(), model, start="2010", horizons=[1], rivals=[])) == 12
    assert asked


def test_an_exit_in_the_object_does_not_end_the_caller():
    with pytest.raises(DataError, match=r"Unruly called sys.exit\(0\)"):
        cross_validate(prices(), Unruly("exits"), start="2010", rivals=[])


def test_with_a_time_limit_a_local_class_gives_the_same_table_and_may_crash():
    class Local(Unruly):
        pass

    keys = {"start": "2009", "horizons": [1], "rivals": []}
    with pytest.warns(UserWarning, match="Local failed on 12 of the dates: the process of Local ended"):
        table = cross_validate(prices(), Local("vanishes", "2010"), time_limit=60, **keys)
    pd.testing.assert_frame_equal(table, cross_validate(prices(), Local("behaves"), **keys)[:12])


def test_a_time_limit_is_refused_for_an_object_that_cannot_be_copied():
    model = Walk()
    model.lock = threading.Lock()
    with pytest.raises(Exception, match="Walk cannot be sent to another process"):
        cross_validate(prices(), model, time_limit=60)
