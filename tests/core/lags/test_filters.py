import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

from foreshock.core import Marst
from foreshock.core.error_laws.student import StudentT
from foreshock.core.lags.arma_filter import Layout
from foreshock.core.lags.filters import solved
from foreshock.core.lags.polynomials import polynomial_of, to_coefficients, to_partials
from foreshock.core.models.arma_likelihood import ArmaLikelihood
from support import plain
from support.searches import assert_gradient_matches_differences

seeds = st.integers(0, 10_000)
orders = st.integers(0, 3)


@given(st.lists(st.floats(-0.95, 0.95), min_size=1, max_size=6))
def test_partial_autocorrelations_give_roots_outside_the_circle_and_come_back(partials):
    coefficients = to_coefficients(np.array(partials))
    assert np.abs(np.roots(polynomial_of(coefficients))).max(initial=0) < 1
    np.testing.assert_allclose(to_partials(coefficients), partials, atol=1e-7)


def test_a_root_inside_the_circle_is_refused():
    with pytest.raises(ValueError, match="inside the unit circle"):
        to_partials(np.array([0.7, 0.5]))


@given(seeds, st.integers(0, 15), st.integers(1, 40), st.booleans())
def test_solving_a_polynomial_of_any_order_agrees_with_lfilter(seed, order, length, backwards):
    rng = np.random.default_rng(seed)
    polynomial, x = polynomial_of(to_coefficients(rng.uniform(-0.6, 0.6, order))), rng.normal(size=length)
    step = -1 if backwards else 1
    expected = signal.lfilter([1], polynomial, x[::step])[::step]
    np.testing.assert_allclose(solved(polynomial, x, backwards), expected, atol=1e-9)


@given(seeds, orders, orders, orders, orders, st.booleans(), st.booleans())
def test_the_arma_filter_and_its_gradient(seed, r, s, p, q, constant, allpass):
    rng = np.random.default_rng(seed)
    layout, y = Layout(r, s, p, 0 if allpass else q, constant, allpass), 3 + rng.standard_t(3, 150)
    likelihood = ArmaLikelihood(y, layout, StudentT(), ())
    point = np.r_[rng.uniform(-0.7, 0.7, likelihood.law_start + 1), rng.uniform(0.01, 1.5)]
    params = likelihood.to_params(point)
    phi, psi, theta, vartheta = (polynomial_of(params[block]) for block in likelihood.blocks)
    driven = np.convolve(y, np.convolve(phi, psi[::-1]), "valid") - constant * params[0]
    errors = signal.lfilter([1], phi if allpass else vartheta, signal.lfilter([1], theta, driven)[::-1])[::-1]

    np.testing.assert_allclose(likelihood.residuals(point), errors, atol=1e-8)
    expected = stats.t.logpdf(errors, params[-1], scale=params[-2]).sum()
    assert likelihood.loglik(likelihood.objective(point)) == pytest.approx(expected, rel=1e-10)
    np.testing.assert_allclose(likelihood.to_point(params), point, atol=1e-9)
    assert_gradient_matches_differences(likelihood, point)


@given(seeds, st.integers(0, 6), st.integers(0, 6))
def test_the_marst_filter_and_its_gradient(seed, r, s):
    rng = np.random.default_rng(seed)
    model, y = Marst(r, s), np.cumsum(rng.standard_t(3, 120))
    likelihood = model._likelihood(y)
    point = likelihood.complete(rng.normal() / 5, rng.uniform(0.05, 1), rng.uniform(-0.5, 0.5, r + s))
    fit = model.fix(y, dict(zip(model.names, likelihood.to_params(point), strict=True)))
    trend, shocks = plain.marst_by_loop(y, *fit.params[["delta", "alpha"]], fit.phi, fit.psi)

    np.testing.assert_allclose(fit.trend, trend, atol=1e-8)
    np.testing.assert_allclose(fit.residuals, shocks, atol=1e-8)
    expected = stats.t.logpdf(shocks, fit.params["nu"], scale=fit.params["sigma"]).sum()
    assert fit.loglik == pytest.approx(expected, rel=1e-10)
    assert_gradient_matches_differences(likelihood, point)


@given(seeds, orders, orders, st.floats(0.01, 2.5))
def test_alpha_is_admissible_exactly_when_no_root_is_inside_the_circle(seed, r, s, alpha):
    partials = np.random.default_rng(seed).uniform(-0.9, 0.9, r + s)
    phi, psi = polynomial_of(to_coefficients(partials[:r])), polynomial_of(to_coefficients(partials[r:]))
    feedback = np.r_[1, alpha * np.convolve(phi, psi[::-1])] - np.eye(r + s + 2)[1]
    largest = np.abs(np.roots(feedback)).max()
    if abs(largest - 1) > 1e-9:
        assert Marst(r, s)._likelihood(np.arange(30.0) ** 2).admits(alpha, partials) == (largest < 1)


def test_errors_too_large_for_a_block_product_keep_their_likelihood():
    y = np.random.default_rng(0).standard_t(3, 300)
    likelihood = ArmaLikelihood(y, Layout(), StudentT(), ())
    expected = stats.t.logpdf(y, 3, scale=1e-5).sum()
    point = likelihood.to_point(np.array([1e-5, 3]))
    assert likelihood.loglik(likelihood.objective(point)) == pytest.approx(expected, rel=1e-12)
