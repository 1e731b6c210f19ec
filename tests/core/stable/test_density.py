import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from foreshock.core import stable
from support.stable_reference import reference_logpdf

POINTS = np.array([-1e6, -300, -20, -3, -1, -0.2, 0, 0.4, 2, 7, 50, 1e4, 1e6])
alphas = st.one_of(st.floats(0.4, 2), st.sampled_from([1.0, 1 - 1e-9, 1 + 1e-6, 1.25, 2 - 1e-9]))
betas = st.floats(-1, 1)


@pytest.mark.parametrize(
    ("x", "alpha", "beta"),
    [
        (-20, 1.01, 0),
        (-2.2, 1, 0.99),
        (1e6, 1, -0.99),
        (40, 1 - 1e-5, 0.5),
        (-0.95, 0.5, 0.99),
        (1e6, 0.5, -0.99),
        (0.1, 0.4, -0.3),
        (-1e6, 1.24, 0.99),
        (-1e6, 1.9, 0.99),
        (9, 1.9999, -0.99),
        (12, 2 - 1e-12, 0.5),
        (-10, 1.7, 1),
        (-15, 1.7, 1),
        (-20, 1.7, 1),
        (3, 1, -1),
        (-0.7, 0.4, 1),
        (-50, 1.5, 1 - 1e-9),
    ],
)
def test_agrees_with_mpmath_where_it_is_hardest(x, alpha, beta):
    assert stable.logpdf(x, alpha, beta) == pytest.approx(reference_logpdf(x, alpha, beta), abs=1e-5, rel=0)


def test_has_the_three_closed_forms():
    np.testing.assert_allclose(
        stable.logpdf(POINTS, 1, 0, 2, 3), stats.cauchy.logpdf(POINTS, 3, 2), atol=1e-6, rtol=0
    )
    np.testing.assert_allclose(stable.logpdf(POINTS, 2, 0.7), stats.norm.logpdf(POINTS, 0, math.sqrt(2)))
    distance = np.geomspace(1e-3, 1e9, 60)
    np.testing.assert_allclose(
        stable.logpdf(distance - 1, 0.5, 1), stats.levy.logpdf(distance), atol=1e-5, rtol=0
    )
    np.testing.assert_allclose(stable.cdf(distance - 1, 0.5, 1), stats.levy.cdf(distance), rtol=1e-5)
    np.testing.assert_allclose(stable.sf(POINTS, 1, 0), stats.cauchy.sf(POINTS), rtol=1e-6)


def test_a_one_sided_law_has_no_mass_beyond_its_edge():
    assert stable.logpdf(-1.01, 0.5, 1) == -np.inf
    assert stable.cdf(-1.01, 0.5, 1) == 0
    assert stable.quantile([0, 1], 0.5, -1) == pytest.approx([-np.inf, 1])


@pytest.mark.parametrize(("alpha", "beta"), [(1.5, 0.3), (0.7, -0.6), (1.9, 0.9)])
def test_matches_scipy_in_the_s0_form(alpha, beta, monkeypatch):
    monkeypatch.setattr(stats.levy_stable, "parameterization", "S0")
    x = np.array([-8.0, -1, 0.7, 3, 25])
    np.testing.assert_allclose(
        stable.pdf(x, alpha, beta, 2, 1), stats.levy_stable.pdf(x, alpha, beta, 1, 2), rtol=1e-6
    )
    np.testing.assert_allclose(
        stable.cdf(x, alpha, beta, 2, 1), stats.levy_stable.cdf(x, alpha, beta, 1, 2), rtol=1e-6
    )


@given(alphas, betas)
def test_the_masses_on_both_sides_of_a_point_sum_to_one(alpha, beta):
    below = stable.cdf(POINTS, alpha, beta)
    np.testing.assert_allclose(below + stable.sf(POINTS, alpha, beta), 1, atol=1e-6, rtol=0)
    assert np.all(np.diff(below) > -1e-7)


@given(alphas, betas)
def test_quantiles_invert_the_distribution_function(alpha, beta):
    p = np.array([1e-9, 0.01, 0.5])
    np.testing.assert_allclose(
        stable.cdf(stable.quantile(p, alpha, beta, 3, 5), alpha, beta, 3, 5), p, rtol=1e-7
    )
    np.testing.assert_allclose(stable.sf(stable.quantile(1 - p, alpha, beta), alpha, beta), p, rtol=1e-6)


@given(alphas, betas, st.floats(-1e3, 1e3))
def test_a_value_does_not_depend_on_the_other_points(alpha, beta, x):
    assert stable.logpdf(x, alpha, beta) == stable.logpdf([x, -1e9, 1e9], alpha, beta)[0]


@pytest.mark.parametrize(("alpha", "beta"), [(0.5, 0.3), (1, 0.8), (1 + 1e-10, -1), (1.5, 1), (2, 0)])
def test_draws_follow_the_distribution_function(alpha, beta):
    draws = stable.sample(20_000, alpha, beta, 2, -1, seed=1)
    assert stats.kstest(draws, lambda x: stable.cdf(x, alpha, beta, 2, -1)).pvalue > 0.01


def test_draws_below_the_density_s_range_have_the_characteristic_function():
    draws = stable.sample(100_000, 0.25, 0, seed=2)
    assert np.cos(3 * draws).mean() == pytest.approx(math.exp(-(3**0.25)), abs=0.01)


def test_shapes_and_limits_carry_through():
    assert isinstance(stable.logpdf(0, 1.5, 0), float)
    assert isinstance(stable.quantile(0.3, 1.5, 0), float)
    assert stable.pdf(np.zeros((2, 3)), 1.5, 1).shape == (2, 3)
    assert stable.cdf([], 1.5, 0).shape == (0,)
    np.testing.assert_equal(stable.cdf([-np.inf, np.nan, np.inf], 1.5, 0), [0, np.nan, 1])
    np.testing.assert_equal(stable.logpdf([-np.inf, np.nan], 1.5, 0), [-np.inf, np.nan])
    assert np.isfinite(stable.logpdf([-1e300, 1e300], 0.9, 0.5)).all()


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ((0.3, 0), "alpha of 0.4 or more"),
        ((2.1, 0), "alpha must lie"),
        ((np.nan, 0), "alpha must lie"),
        ((1.5, 1.1), "beta must lie"),
        ((1.5, 0, 0), "sigma must be positive"),
        ((1.5, 0, 1, np.inf), "mu must be finite"),
        (([1.5, 1.6], 0), "single numbers"),
    ],
)
def test_refuses_parameters_outside_its_range(parameters, message):
    with pytest.raises(ValueError, match=message):
        stable.logpdf(0, *parameters)


def test_refuses_a_probability_above_one():
    with pytest.raises(ValueError, match="between 0 and 1"):
        stable.quantile(1.5, 1.5, 0)
