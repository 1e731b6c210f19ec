import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal
from statsmodels.tools.numdiff import approx_hess3

from foreshock.core import DataError, Iid, Mar, Marst, NoninvertibleArma, TooShortError, bootstrap_intervals
from support import data, plain
from support.searches import assert_gradient_matches_differences

DYNAMICS = {"phi1": 0.4, "psi1": 0.7, "dollar": -0.8, "philips": 0.3, "sigma": 1.0, "nu": 3.0}
TRUTH = {Mar: {"const": 2.0, **DYNAMICS}, Marst: {"delta": 0.05, "alpha": 0.25, **DYNAMICS}}
families = pytest.mark.parametrize("family", [Mar, Marst])


def regressors(rows, seed=0):
    """One column of noise, and one that is persistent and far from zero."""
    noise = np.random.default_rng([seed, 1]).normal(size=(2, rows))
    columns = {"dollar": noise[0], "philips": 50 + signal.lfilter([1], [1, -0.9], noise[1])}
    return pd.DataFrame(columns, index=pd.date_range("1700-01-31", periods=rows, freq="ME"))


def sample(family, rows=200, seed=0):
    x = regressors(rows, seed)
    return pd.Series(family(1, 1).simulate(TRUTH[family], rows, seed, x=x), x.index), x


def test_mar_with_a_regressor_matches_marx():
    table = data.simulated("marx11")
    fit = Mar(1, 1).fit(table["y"], x=table[["x"]])
    assert fit.names == ("const", "phi1", "psi1", "x", "sigma", "nu")
    np.testing.assert_allclose(fit.params, [0.5912, 0.3816, 0.7232, 0.8393, 0.9526, 2.7768], atol=2e-4)
    assert (fit.loglik, fit.nobs) == (pytest.approx(-698.3438, abs=1e-4), 398)


def test_standard_errors_are_those_of_the_hessian_in_natural_parameters():
    y, x = sample(Mar, 400)
    fit = Mar(1, 1).fit(y, x=x)
    hessian = approx_hess3(
        fit.params.to_numpy(), lambda p: -plain.mar11_loglik(p, y.to_numpy(), x.to_numpy()), 1e-4
    )
    np.testing.assert_allclose(fit.std_errors, np.sqrt(np.diag(np.linalg.inv(hessian))), rtol=1e-3)


@given(st.integers(0, 10_000), st.integers(0, 3), st.integers(0, 3))
def test_the_marst_filter_and_its_gradient(seed, r, s):
    rng = np.random.default_rng(seed)
    y, x = np.cumsum(rng.standard_t(3, 90)), 5 + rng.normal(size=(90, 2))
    likelihood = Marst(r, s)._given(x, 90)._likelihood(y)
    point = likelihood.complete(rng.normal() / 5, rng.uniform(0.05, 1), rng.uniform(-0.5, 0.5, r + s))
    fit = Marst(r, s).fix(y, dict(zip(likelihood.names, likelihood.to_params(point), strict=True)), x=x)
    effects = (x - x[:12].mean(axis=0)) @ fit.params[["x1", "x2"]].to_numpy()
    trend, shocks = plain.marst_by_loop(y, *fit.params[["delta", "alpha"]], fit.phi, fit.psi, effects)

    np.testing.assert_allclose(fit.trend, trend, atol=1e-8)
    np.testing.assert_allclose(fit.residuals, shocks, atol=1e-8)
    assert_gradient_matches_differences(likelihood, point)


@given(st.integers(0, 10_000), st.integers(0, 3), st.integers(0, 3))
def test_the_mar_filter_and_its_gradient(seed, r, s):
    rng = np.random.default_rng(seed)
    y, x = 3 + rng.standard_t(3, 90), 5 + rng.normal(size=(90, 2))
    likelihood = Mar(r, s)._given(x, 90)._likelihood(y)
    point = np.r_[rng.uniform(-0.7, 0.7, r + s + 4), rng.uniform(0.01, 1.5)]
    params = likelihood.to_params(point)
    weights = np.convolve(np.r_[1, -params[1 : 1 + r]], np.r_[1, -params[1 + r : -4]][::-1])
    errors = np.convolve(y, weights, "valid") - params[0] - x[r : 90 - s] @ params[-4:-2]

    np.testing.assert_allclose(likelihood.residuals(point), errors, atol=1e-8)
    np.testing.assert_allclose(likelihood.to_point(params), point, atol=1e-9)
    assert_gradient_matches_differences(likelihood, point)


@families
def test_a_fit_recovers_what_was_simulated_and_the_order(family):
    y, x = sample(family, 3000)
    fit = family(1, 1).fit(y, x=x)
    assert (((fit.params - pd.Series(TRUTH[family])) / fit.std_errors).abs() < 3.5).all()
    selection = family.select(y, (2, 2), x=x)
    assert (selection.order, selection.table["nobs"].nunique()) == ((1, 1), 1)
    assert selection.table.loc[(2, 2), "loglik"] == pytest.approx(family(2, 2).fit(y, x=x).loglik, abs=1e-6)


@pytest.mark.parametrize("errors", ["stable", "laplace"])
def test_other_error_laws_take_regressors(errors):
    y, x = sample(Mar, 500)
    fit = Mar(1, 1, errors).fit(y, x=x)
    np.testing.assert_allclose(
        fit.params[["phi1", "psi1", "dollar", "philips"]], [0.4, 0.7, -0.8, 0.3], atol=0.12
    )
    assert ("dollar" in fit.missing_errors) == (errors == "laplace")
    with pytest.raises(ValueError, match="regressors"):
        bootstrap_intervals(fit)


@families
def test_the_regressors_units_and_origin_change_only_their_coefficients(family):
    y, x = sample(family, 206)
    fits = [(family(1, 1).fit(y[:200], x=z[:200]), z[200:]) for z in (x, 1e6 * (x + 1000))]
    (fit, future), (moved, moved_future) = fits
    assert moved.loglik == pytest.approx(fit.loglik, abs=1e-6)
    assert 1e6 * moved.params["dollar"] == pytest.approx(fit.params["dollar"], rel=1e-5)
    median = fit.forecast(3, x=future).quantile(0.5)
    assert moved.forecast(3, x=moved_future).quantile(0.5) == pytest.approx(median, abs=1e-3)


@families
@pytest.mark.parametrize("seed", range(5))
def test_useless_regressors_never_lower_the_likelihood(family, seed):
    y = np.random.default_rng(seed).standard_t(2, 80).cumsum()
    assert family(2, 2).fit(y, x=regressors(80, seed)).loglik >= family(2, 2).fit(y).loglik


@families
@pytest.mark.parametrize("leads", [{"psi1": 0.7}, {"psi1": 0.9, "psi2": -0.3}], ids=["s=1", "s=2"])
def test_known_regressors_leave_each_outcome_at_the_rank_that_the_errors_alone_give_it(family, leads):
    model, x, truth = family(1, len(leads)), regressors(400), {**TRUTH[family], **leads}
    bare = {name: value for name, value in truth.items() if name not in x}
    y, without = model.simulate(truth, 400, seed=1, x=x), model.simulate(bare, 400, seed=1)
    fit, bare_fit = model.fix(y[:300], truth, x=x[:300]), model.fix(without[:300], bare)
    assert np.ptp(y - without) > 10
    for horizon in (1, 2, 5):
        rank = bare_fit.forecast(horizon).cdf(without[299 + horizon])
        assert fit.forecast(horizon, x=x[300:]).cdf(y[299 + horizon]) == pytest.approx(rank, abs=1e-4)


def test_without_a_lead_a_forecast_moves_by_the_effects_and_assumes_nothing():
    params = {"const": 1, "phi1": 0.5, "x1": 2, "sigma": 1, "nu": 3}
    forecast = Mar(1, 0).fix([0, 10], params, x=[0, 0]).forecast(2, x=[3, -1])
    assert forecast.quantile(0.5) == pytest.approx(1 + 0.5 * (1 + 5 + 6) - 2, abs=1e-6)
    assert forecast.warnings == ()


def test_beyond_its_last_row_a_regressor_returns_to_its_mean_and_the_forecast_says_so():
    y, x = sample(Mar, 202)
    fit, past, future = Mar(1, 1).fix(y[:200], TRUTH[Mar], x=x[:200]), x[:200].to_numpy(), x[200:].to_numpy()
    centred = past - past.mean(axis=0)
    rho = (centred[1:] * centred[:-1]).sum(axis=0) / (centred**2).sum(axis=0)
    assumed = past.mean(axis=0) + (future[-1] - past.mean(axis=0)) * rho ** np.arange(1, 200)[:, None]
    short, long = fit.forecast(x=future), fit.forecast(x=np.vstack([future, assumed]))
    np.testing.assert_allclose(short.quantile([0.1, 0.9]), long.quantile([0.1, 0.9]), atol=1e-8)
    assert "return to its mean" in short.warnings[0]


@families
def test_paths_follow_the_scenario_and_a_fit_can_be_pickled(family):
    y, x = sample(family, 203)
    fit = pickle.loads(pickle.dumps(family(1, 1).fit(y[:200], x=x[:200])))
    medians = []
    for future in (x[200:], x[200:][["philips", "dollar"]], x[200:] + np.array([5, 0])):
        medians.append(fit.forecast(3, x=future).quantile(0.5))
        assert np.mean(fit.paths(3, 10_000, x=future)[:, -1] < medians[-1]) == pytest.approx(0.5, abs=0.02)
    assert medians[0] == medians[1] != medians[2]
    assert fit.reading.threshold > 0
    assert "dollar" in fit.summary()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: x[1:], "each of the 200 observations, but it has 199"),
        (lambda x: x.shift(1, freq="ME"), "do not line up: row 0"),
        (lambda x: x.reset_index(drop=True), "do not line up: row 0"),
        (lambda x: x[::-1], "dates of x must rise"),
        (lambda x: x.shift(1), "dollar is nan at 1700-01-31"),
        (lambda x: x.assign(one=1.0), "'one' is constant"),
        (lambda x: x.assign(last=np.eye(200)[-1]), "'last' is constant on the dates that the fit uses"),
        (lambda x: x.assign(both=x.sum(axis=1) + 1), "'both' is a combination"),
        (lambda x: x.rename(columns={"dollar": "psi2"}), "'psi2' is taken"),
        (lambda x: x[["dollar", "dollar"]], "'dollar' is taken"),
        (lambda x: x.assign(unit="USD"), "must hold numbers"),
        (lambda x: x[[]], "at least one column"),
    ],
)
def test_bad_regressors_are_refused_with_their_cause(change, message):
    y, x = sample(Mar)
    for call in (Mar(1, 1).fit, Marst(1, 1).fit, Marst.select):
        with pytest.raises(DataError, match=message):
            call(y, x=change(x))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: None, "needs x with the future values of dollar, philips"),
        (lambda x: x[200:202], "but 2 rows were given"),
        (lambda x: x, "must begin after the sample's last date, 1716-08-31"),
        (lambda x: x[201:], "without a gap, but row 0 is for 1716-10-31, not 1716-09-30"),
        (lambda x: x[200:][["dollar"]], "the fit's columns, dollar, philips, but it has dollar"),
        (lambda x: np.zeros((5, 3)), "but it has 3 without names"),
    ],
)
def test_future_rows_that_do_not_follow_the_sample_are_refused(change, message):
    y, x = sample(Mar, 210)
    with pytest.raises(DataError, match=message):
        Mar(1, 1).fix(y[:200], TRUTH[Mar], x=x[:200]).forecast(3, x=change(x))


def test_the_whole_table_is_not_taken_for_the_future():
    table = data.simulated("marx11")
    fit = Mar(1, 1).fit(table["y"][:390], x=table["x"][:390])
    with pytest.raises(DataError, match="only the rows after the sample"):
        fit.forecast(x=table["x"])
    assert fit.forecast(x=table["x"][390:]).ess is None


def test_each_regressor_asks_for_more_observations():
    with pytest.raises(TooShortError, match="at least 32"):
        Mar(1, 1).fit(np.arange(25.0) ** 2, x=np.random.default_rng(0).normal(size=(25, 5)))


def test_a_model_or_a_fit_without_regressors_refuses_them():
    y, x = sample(Mar)
    for call in (lambda: Iid().fit(y, x=x), lambda: NoninvertibleArma().simulate({}, 200, x=x)):
        with pytest.raises(ValueError, match="takes no regressors"):
            call()
    with pytest.raises(ValueError, match="has no regressors"):
        Mar(1, 1).fit(y).forecast(x=x)
