import numpy as np
import pandas as pd
import pytest
from arch.data import sp500
from scipy import stats

from foreshock.core import Risk
from foreshock.core.risk.regression import stretched_t
from support import benchmarks


def test_the_fit_recovers_known_weights():
    fitting, random, n = benchmarks.load("risk_model.fitting"), np.random.default_rng(0), 60_000
    x, shocks = random.normal(size=n), stats.t(6, scale=np.sqrt(4 / 6)).rvs(n, random)
    outcome = 0.2 * x + np.exp(0.1 + 0.3 * x - 0.1 * np.sign(shocks)) * shocks
    rows = pd.DataFrame({"constant": 1.0, "x": x, "outcome": outcome, "weight": 1.0})
    pieces, nu = fitting.fit(rows, 1, {"scale": ["constant", "x"], "tilt": ["constant"], "centre": ["x"]})
    assert np.concatenate(pieces) == pytest.approx([0.1, 0.3, 0.1, 0.2], abs=0.03)
    assert nu == pytest.approx(6, abs=1)


@pytest.mark.parametrize("reach", [1.0, 1.5])
def test_the_far_tail_is_recovered_and_its_integral_is_that_of_its_quantiles(reach):
    fitting, law = benchmarks.load("risk_model.fitting"), stats.t(8, scale=np.sqrt(6 / 8))
    levels = (np.arange(100_000) + 0.5) / 200_000
    lower = law.ppf(levels) + (reach - 1) * np.minimum(law.ppf(levels) - law.ppf(0.01), 0)
    quantiles, integrals = stretched_t(levels, 8, reach)
    assert quantiles == pytest.approx(lower)
    assert integrals[[999, 4999]] == pytest.approx((lower.cumsum() - lower / 2)[[999, 4999]] / 2e5, rel=1e-3)
    rows = pd.DataFrame({"constant": 1.0, "outcome": np.r_[lower, -lower], "weight": 1.0})
    parts = dict.fromkeys(("scale", "tilt", "centre"), ("constant",))
    assert fitting.far_tail(rows, np.zeros((3, 1)), 8, parts) == pytest.approx(reach, abs=0.01)


def test_training_sees_nothing_after_2014_and_no_series_that_judges():
    series = benchmarks.load("risk_model.series")
    assert max(one.table.index[-1] for one in series.training()) < pd.Timestamp("2015")
    judges = {(one.family, one.name) for name in series.FILES for one in series.judges(name)}
    assert len(judges) > 90
    assert not judges & {(one.family, one.name) for one in series.training()}


def test_the_ensemble_beats_its_rivals_on_the_sp500():
    fit, losses = Risk().fit(sp500.load()), {}
    for model in ("ensemble", "gjr_garch", "riskmetrics", "historical"):
        table = fit.backtest(model=model)["2004":]
        excess = table["loss"] - table["value_at_risk"]
        losses[model] = (excess * ((excess > 0) - 0.025)).mean()
    assert losses.pop("ensemble") < min(losses.values())
