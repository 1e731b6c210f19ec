"""MARST, stable and LAD figures on the real series that arch ships, against plain SciPy."""

import itertools

import numpy as np
import pytest
from scipy import optimize, stats
from statsmodels.tools.numdiff import approx_hess3

from foreshock.core import Lad, Mar, Marst, NoninvertibleArma, stable
from support import data, plain

PRICES = {
    "Brent": lambda: data.crude("Brent").to_numpy(),
    "WTI": lambda: data.crude("WTI").to_numpy(),
    "log Brent": lambda: np.log(data.crude("Brent").to_numpy()),
}


@pytest.fixture
def scipy_stable(monkeypatch):
    monkeypatch.setattr(stats.levy_stable, "parameterization", "S0")
    # By default SciPy rounds the arguments within 0.005 of one special point onto it.
    monkeypatch.setattr(stats.levy_stable, "piecewise_x_tol_near_zeta", 1e-5)
    return stats.levy_stable


def assert_is_the_peak(loglik, fit):
    """The fit has this log-likelihood, and along no parameter does the peak lie 1e-4 or more away."""
    params = fit.params.to_numpy()
    middle = loglik(*params)
    assert fit.loglik == pytest.approx(middle, abs=1e-5)
    for name, step in zip(fit.names, 1e-3 * np.eye(len(params)), strict=True):
        above, below = loglik(*params + step), loglik(*params - step)
        assert max(above, below) < middle, name
        assert abs(above - below) / (2 * (2 * middle - above - below)) < 0.1, name


@pytest.mark.parametrize("name", PRICES)
def test_marst_finds_the_peak_that_scipy_finds(name):
    y = PRICES[name]()
    fit, sigma = Marst(1, 1).fit(y), np.abs(np.diff(y)).mean()
    sides = [(0.3, 0.9), (0.9, 0.3), (0.6, 0.6)]
    starts = [(0, alpha, *side, sigma, 4) for alpha, side in itertools.product([0, 0.2], sides)]
    assert fit.loglik == pytest.approx(plain.marst11_loglik(fit.params, y), abs=1e-8)
    assert fit.loglik == pytest.approx(
        plain.maximise(plain.marst11_loglik, y, starts, plain.MARST11_BOUNDS), abs=1e-3
    )
    trend, _ = plain.marst_by_loop(y, *fit.params[["delta", "alpha"]], fit.phi, fit.psi)
    np.testing.assert_allclose(fit.trend, trend, rtol=1e-9)


def test_marst_has_the_standard_errors_of_the_plain_hessian():
    y = PRICES["Brent"]()
    fit = Marst(1, 1).fit(y)
    free = fit.params.index.difference(list(fit.missing_errors), sort=False)

    def misfit(values):
        return -plain.marst11_loglik({**fit.params, **dict(zip(free, values, strict=True))}.values(), y)

    hessian = approx_hess3(fit.params[free].to_numpy(), misfit, 1e-4)
    assert len(free) >= 5
    np.testing.assert_allclose(fit.std_errors[free], np.sqrt(np.diag(np.linalg.inv(hessian))), rtol=2e-3)


def test_marst_forecasts_as_the_papers_sampler_does_in_ordinary_times():
    y = PRICES["log Brent"]()
    fit, levels = Marst(1, 1).fit(y), np.array([0.05, 0.5, 0.95])
    delta, alpha, phi, psi, sigma, nu = fit.params
    trend, shocks = plain.marst_by_loop(y, delta, alpha, [phi], [psi])
    before, last = (y - trend)[-2:]
    draws, weights = plain.papers_sampler(
        (last - phi * before) / sigma, psi, nu, np.random.default_rng(0), 20_000, 300
    )
    values = delta + trend[-1] + alpha * shocks[-1] + phi * last + sigma * draws
    below = [weights[values < x].sum() for x in fit.forecast().quantile(levels)]
    assert (np.abs(below - levels) < 4 * np.sqrt(weights @ weights * levels * (1 - levels))).all()


def test_a_stable_law_for_changes_of_the_oil_price(scipy_stable):
    changes = data.crude("WTI").diff()["2010":"2019"].to_numpy()
    assert_is_the_peak(
        lambda alpha, beta, sigma, mu: scipy_stable.logpdf(changes, alpha, beta, mu, sigma).sum(),
        stable.fit(changes),
    )


def test_a_stable_mar_for_volume(scipy_stable):
    y = data.index_volume("sp500", "2015").to_numpy()[126:]

    def loglik(const, phi, psi, alpha, beta, sigma):
        errors = (1 + phi * psi) * y[1:-1] - phi * y[:-2] - psi * y[2:] - const
        return scipy_stable.logpdf(errors, alpha, beta, 0, sigma).sum()

    assert_is_the_peak(loglik, Mar(1, 1, "stable").fit(y))


def test_a_stable_noninvertible_arma_for_volume(scipy_stable):
    y = data.index_volume("nasdaq", "2017").to_numpy()[126:]

    def loglik(a, b, alpha, beta, sigma, mu):
        return scipy_stable.logpdf(plain.noninvertible_residuals(y, [a], [b]), alpha, beta, mu, sigma).sum()

    assert_is_the_peak(loglik, NoninvertibleArma(1, 1, "stable").fit(y))


@pytest.mark.parametrize(("name", "year"), [("sp500", "2015"), ("nasdaq", "2017")])
def test_lad_reaches_the_least_sum_at_every_split(name, year):
    y = data.index_volume(name, year).to_numpy()
    padded = np.pad(y, 2)
    later, now, earlier = padded[2:], padded[1:-1], padded[:-2]

    def given_lag(phi):
        return plain.least_absolute_sum((later - phi * now)[:, None], now - phi * earlier).fun

    # With lags or leads alone the problem is a linear programme; with one of each, it is one for a given lag.
    causal = plain.least_absolute_sum(np.c_[now, earlier], later).fun
    noncausal = plain.least_absolute_sum(np.c_[now, later], earlier).fun
    grid = np.linspace(-0.9, 0.9, 19)
    near = min(grid, key=given_lag)
    mixed = optimize.minimize_scalar(given_lag, bounds=(near - 0.1, near + 0.1), options={"xatol": 1e-7}).fun
    # That sum has many kinks, and Brent's method may settle in a dip beside the grid's best point.
    mixed = min(mixed, given_lag(near))
    np.testing.assert_allclose(Lad(2).fit(y).table["objective"], [causal, mixed, noncausal], rtol=1e-7)
