import numpy as np
import pandas as pd
import pytest
from arch.data import crude
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from foreshock.core import DataError, ScoreDriven
from foreshock.core.forecasters.score_driven.priors import Priors
from foreshock.core.search.optimise import evaluate

BRENT = np.log(crude.load()["Brent"])
SCALE = {"fast_gain": 0.1, "persistence": 0.8, "slow_gain": 0.01, "sigma": 0.05, "nu": 5}
TRUTH = {"theta": 0.1, "phi": 0.3, "kappa": 0.02, **SCALE}


def plain_filter(y, p, drift):
    """The model's equations, one observation at a time. Returns the log-likelihood and the next law."""
    change = error = distance = fast = loglik = 0.0
    slow = np.log(p["sigma"])
    for observed in [*(np.diff(y) - drift), None]:
        mean = p["phi"] * change + p["theta"] * error - p["kappa"] * distance
        if observed is None:
            return loglik, stats.t(p["nu"], y[-1] + drift + mean, np.exp(slow + fast))
        change, error = observed, observed - mean
        distance = (distance + change) * 59 / 60
        z = error / np.exp(slow + fast)
        loglik += stats.t._logpdf(z, p["nu"]) - slow - fast
        score = (p["nu"] + 1) * z**2 / (p["nu"] + z**2) - 1
        fast, slow = p["persistence"] * fast + p["fast_gain"] * score, slow + p["slow_gain"] * score
    raise AssertionError


def test_the_likelihood_and_the_next_step_agree_with_a_plain_filter():
    y = ScoreDriven().simulate(TRUTH, 200, seed=0)
    fit = ScoreDriven().fix(y, TRUTH)
    loglik, law = plain_filter(y, TRUTH, fit.drift)
    assert fit.loglik == pytest.approx(loglik)
    assert fit.forecast(1).quantile([0.01, 0.3, 0.95]) == pytest.approx(law.ppf([0.01, 0.3, 0.95]))
    assert fit.forecast(1).cdf(y[-1]) == pytest.approx(law.cdf(y[-1]), abs=1e-4)
    assert fit.forecast(1).pdf(y[-1]) == pytest.approx(law.pdf(y[-1]), rel=0.01)


def test_no_plain_search_improves_on_the_fit():
    y, priors = BRENT.to_numpy()[:60], Priors()
    fit = ScoreDriven().fit(y)
    free = ["theta", "phi", "kappa", "fast_gain", "persistence", "slow_gain"]

    def loss(values):
        tried = dict(fit.params) | dict(zip(free, values, strict=True))
        away = [(tried[name] - getattr(priors, name).mean) / getattr(priors, name).deviation for name in free]
        return np.sum(np.square(away)) / 2 - plain_filter(y, tried, fit.drift)[0]

    found = optimize.minimize(loss, fit.params[free], method="L-BFGS-B", bounds=[(0, 1)] * 6)
    assert fit.converged
    assert found.fun == pytest.approx(loss(fit.params[free]), abs=1e-5)


@given(st.integers(0, 1000), st.floats(-0.1, 0.1))
def test_the_gradient_agrees_with_finite_differences(seed, away):
    rng = np.random.default_rng(seed)
    y = np.round(rng.standard_t(4, 60).cumsum(), 1)
    fit = ScoreDriven().fit(y, closes=y + rng.normal(size=60), x=rng.normal(size=(60, 2)))
    point, steps = fit._likelihood.starts()[0] + away, 1e-6 * np.eye(len(fit.names))
    values, gradients = evaluate(fit._likelihood.run, np.vstack([point, point + steps, point - steps]))
    ups, downs = values[1:].reshape(2, -1)
    assert gradients[0] == pytest.approx((ups - downs) / 2e-6, abs=1e-6)


def test_a_long_series_gives_back_its_parameters():
    fit = ScoreDriven().fit(ScoreDriven().simulate(TRUTH, 6000, seed=3))
    errors = (fit.params - pd.Series(TRUTH)) / fit.std_errors
    assert errors.drop("sigma").abs().max() < 3


def test_the_smoothed_forecast_agrees_with_many_paths():
    fit, levels = ScoreDriven().fit(BRENT), np.array([0.01, 0.05, 0.25, 0.5, 0.95, 0.99])
    paths = fit.paths(6, n=200_000, seed=1)
    for horizon in (1, 2, 6):
        below = (paths[:, horizon - 1, None] < fit.forecast(horizon).quantile(levels)).mean(axis=0)
        assert np.abs((below - levels) / np.sqrt(levels * (1 - levels) / 6000)).max() < 3


def test_a_forecast_does_not_depend_on_which_others_were_made():
    one, other = ScoreDriven().fit(BRENT), ScoreDriven().fit(BRENT)
    other.forecast(24)
    assert one.forecast(3).points.tolist() == other.forecast(3).points.tolist()


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_units_do_not_matter(unit):
    plain, scaled = (ScoreDriven().fit(y).forecast(3).quantile([0.05, 0.7]) for y in (BRENT, unit * BRENT))
    assert scaled / unit == pytest.approx(plain, rel=1e-6)


@pytest.mark.parametrize("frequency", ["B", "W", "10D", "ME", "QE"])
def test_a_level_gets_its_drift_and_its_cycle_at_any_frequency(frequency):
    dates = pd.date_range("2005-01-01", "2017-12-31", freq=frequency)
    years = (dates - dates[0]).days.to_numpy() / 365.25
    truth = 3 * years + 6 * np.sin(2 * np.pi * years)
    ahead = len(dates) // 26
    errors, widths = [], []
    for noise in np.random.default_rng(0).normal(size=(12, len(dates))):
        fit = ScoreDriven("level").fit(pd.Series(truth + noise, dates)[:-ahead])
        low, median, high = fit.forecast(ahead).quantile([0.05, 0.5, 0.95])
        errors.append(median - truth[-1])
        widths.append(high - low)
    # The last observation alone would be 1 off even with the true drift and cycle.
    assert np.sqrt(np.mean(np.square(errors))) < 0.75
    assert np.mean(widths) == pytest.approx(2 * 1.645, rel=0.15)


def test_a_wave_of_59_days_is_not_taken_for_part_of_a_levels_annual_cycle():
    dates = pd.date_range("2005-01-01", periods=110, freq="10D")
    days, noise = 10 * np.arange(110), np.random.default_rng(0).normal(size=110)
    annual = 6 * np.sin(2 * np.pi * days / 365.25)
    fit = ScoreDriven("level").fit(pd.Series(annual + 2 * np.sin(2 * np.pi * days / 59) + noise, dates))
    assert np.corrcoef(fit.cycle, annual)[0, 1] > 0.99


def test_random_walks_are_given_hardly_any_cycle():
    dates, rng = pd.date_range("2000-01-31", periods=240, freq="ME"), np.random.default_rng(0)
    fits = [ScoreDriven().fit(pd.Series(rng.normal(size=240).cumsum(), dates)) for _ in range(30)]
    assert np.mean([fit.cycle.diff().var() for fit in fits]) < 0.005


def test_a_leader_that_leads_moves_the_forecast_and_noise_does_not():
    rng = np.random.default_rng(0)
    leader, noise = rng.normal(size=(2, 1500))
    leader[-1] = noise[-1] = 2
    y = (0.5 * np.roll(leader, 1) + rng.normal(size=1500)).cumsum()
    alone, led, misled = (ScoreDriven().fit(y, x=x).forecast(1).quantile(0.5) for x in (None, leader, noise))
    assert 0.6 < led - alone < 1.3
    assert abs(misled - alone) < 0.1


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"closes": BRENT[1:]}, "closes has 392 rows, but the series has 393"),
        ({"closes": BRENT.shift(1, "D")}, "closes has other dates"),
        ({"x": pd.DataFrame({"wti": BRENT.diff()})}, r"x\['wti'\]: the series must be finite"),
        ({"x": pd.DataFrame({"wti": 0 * BRENT})}, "never moves"),
    ],
)
def test_inputs_that_do_not_line_up_are_refused(keys, message):
    with pytest.raises(DataError, match=message):
        ScoreDriven().fit(BRENT, **keys)


@pytest.mark.parametrize(
    ("y", "message"), [(np.repeat([1.0, 2, 4], 20), "moves 2 times"), (np.arange(40.0), "a straight line")]
)
def test_a_series_without_news_is_refused(y, message):
    with pytest.raises(DataError, match=message):
        ScoreDriven().fit(y)
