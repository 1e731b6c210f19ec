import gc
import weakref

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy import integrate, stats

from foreshock.core import Mar, Marst
from foreshock.core.forecasting.bubble_threshold import stationary_threshold
from foreshock.core.forecasting.tabulated import normal_mixture
from foreshock.core.lags.filters import impulse_response
from support import plain

CAUCHY = {"const": 0, "psi1": 0.8, "sigma": 1, "nu": 1}


def at(u, psi=0.8, nu=1.0):
    return Mar(0, 1).fix([0, u], {**CAUCHY, "psi1": psi, "nu": nu})


@pytest.mark.parametrize(("u", "exact"), [(5, 0.2406), (50, 0.2067), (200, 0.2020), (1000, 0.2004)])
def test_the_four_cauchy_probabilities(u, exact):
    assert at(u).forecast().cdf(0.75 * u) == pytest.approx(exact, abs=1e-4)


@given(st.floats(-1e4, 1e4), st.floats(0.05, 0.99), st.sampled_from([-1, 1]))
def test_the_cauchy_density_is_the_closed_form_at_both_modes(u, size, sign):
    forecast = at(u, sign * size).forecast()
    x = np.r_[forecast.quantile([0.01, 0.3, 0.7, 0.99]), 0, u / (sign * size)]
    np.testing.assert_allclose(forecast.pdf(x), plain.cauchy_transition(x, u, sign * size), rtol=1e-3)


@pytest.mark.parametrize("nu", [0.7, 1.7, 3, 8, 35])
def test_the_crash_probability_tends_to_one_minus_psi_to_the_nu(nu):
    assert at(1e7, 0.9, nu).forecast().p_crash == pytest.approx(1 - 0.9**nu, abs=1e-3)
    assert at(-1e7, 0.9, nu).forecast().p_crash == pytest.approx(1 - 0.9**nu, abs=1e-3)


@pytest.mark.parametrize(("psi", "nu", "u"), [(0.84, 1.7, 4), (0.93, 35, 5), (-0.6, 4, 3), (0.6, 0.7, 10)])
def test_the_exact_law_agrees_with_the_papers_sampler_in_ordinary_times(psi, nu, u):
    draws, weights = plain.papers_sampler(u, psi, nu, np.random.default_rng(0), 60_000, 70)
    levels = np.array([0.1, 0.5, 0.9])
    below = [weights[draws < x].sum() for x in at(u, psi, nu).forecast().quantile(levels)]
    assert np.abs(below - levels).max() < 4 * np.sqrt(weights @ weights / 4)


@pytest.mark.parametrize(("psi", "nu"), [(0.955, 12.86), (0.9, 5), (0.9, 35)])
def test_the_exact_law_holds_where_the_stationary_law_turns_from_gaussian_to_a_power(psi, nu):
    x = np.arange(-200, 200.1, 0.4)
    transition, stationary = stats.t.pdf(x[:, None] - psi * x, nu), stats.t.pdf(x, nu)
    for _ in range(200):
        stationary = 0.4 * transition @ stationary
    for u in (4, 12, 18, 22, 25.6, 30):
        weights, forecast = stats.t.pdf(u - psi * x, nu) * stationary, at(u, psi, nu).forecast()
        np.testing.assert_allclose(forecast.pdf(x), weights / (0.4 * weights.sum()), atol=1e-4)


@given(st.floats(-1e6, 1e6), st.floats(-0.9999, 0.9999), st.floats(0.5, 200))
def test_any_admissible_state_gives_a_proper_law(u, psi, nu):
    forecast, levels = at(u, psi, nu).forecast(), np.array([0.01, 0.25, 0.5, 0.75, 0.99])
    quantiles = forecast.quantile(levels)
    assert (np.diff(quantiles) > 0).all()
    np.testing.assert_allclose(forecast.cdf(quantiles), levels, atol=1e-6)


def test_without_a_lead_the_one_step_law_is_students():
    forecast = Mar(1, 0).fix([0, 10], {"const": 1, "phi1": 0.5, "sigma": 2, "nu": 3}).forecast()
    levels = [0.001, 0.2, 0.9]
    np.testing.assert_allclose(forecast.quantile(levels), stats.t.ppf(levels, 3, 6, 2), rtol=1e-5)
    assert (forecast.p_crash, forecast.ess) == (None, None)


def test_without_a_lead_cauchy_scales_add_over_the_horizon():
    forecast = Mar(1, 0).fix([0, 8], {"const": 0, "phi1": 0.5, "sigma": 1, "nu": 1}).forecast(3)
    x = np.array([-5, 0, 1, 4])
    np.testing.assert_allclose(forecast.cdf(x), stats.cauchy.cdf(x, 1, 1.75), atol=0.01)


@pytest.mark.parametrize("u", [3, 200, 1000])
@pytest.mark.parametrize("horizon", [2, 6])
def test_longer_horizons_match_the_cauchy_closed_form_deep_in_a_bubble(u, horizon):
    power, stationary = 0.8**horizon, stats.cauchy(scale=5)
    errors = stats.cauchy(scale=(1 - power) / 0.2)
    limit = u / 2

    def density(x):
        return errors.pdf(u - power * x) * stationary.pdf(x) / stationary.pdf(u)

    exact = integrate.quad(density, -np.inf, 0)[0] + integrate.quad(density, 0, limit)[0]
    forecast = at(u).forecast(horizon)
    assert forecast.cdf(limit) == pytest.approx(exact, abs=0.01 if u > 100 else 0.02)
    assert forecast.p_crash == (pytest.approx(exact, abs=0.01) if u > 100 else None)


@pytest.mark.parametrize("before", [0, 800])
@pytest.mark.parametrize("nu", [1, 3])
def test_a_second_lead_of_zero_gives_the_exact_crash_probability_at_1000_sigma(before, nu):
    two = Mar(0, 2).fix([0, before, 1000], {**CAUCHY, "psi2": 0, "nu": nu})
    for seed in range(3):
        forecast = two.forecast(seed=seed)
        assert forecast.p_crash == pytest.approx(at(1000, nu=nu).forecast().p_crash, abs=0.01)
        assert forecast.ess > 5000


def test_the_papers_sampler_is_right_in_ordinary_times_and_warns_deep_in_a_bubble():
    assert at(5).forecast(sampler="paper").cdf(3.75) == pytest.approx(0.2406, abs=0.015)
    deep = [at(1000).forecast(sampler="paper", seed=seed) for seed in range(8)]
    assert max(abs(forecast.p_crash - 0.2) for forecast in deep) > 0.3
    assert all("can miss the mode" in " ".join(forecast.warnings) for forecast in deep)
    assert any("effective sample size is only" in " ".join(forecast.warnings) for forecast in deep)


def test_two_true_leads_agree_with_the_papers_sampler_in_ordinary_times():
    fit = Mar(1, 2).fix(
        [0, 1, 3, 4], {"const": 0, "phi1": 0.3, "psi1": 0.9, "psi2": -0.4, "sigma": 1, "nu": 3}
    )
    x = fit.forecast(2).quantile([0.1, 0.5, 0.9])
    pooled = np.mean([fit.forecast(2, seed=seed, sampler="paper").cdf(x) for seed in range(8)], axis=0)
    np.testing.assert_allclose(pooled, [0.1, 0.5, 0.9], atol=0.02)


@pytest.mark.parametrize("leads", [{"psi1": 0.8}, {"psi1": 0.9, "psi2": -0.3}], ids=["s=1", "s=2"])
def test_pits_are_uniform_at_known_parameters(leads):
    model = Marst(1, len(leads))
    truth = {"delta": 0.1, "alpha": 0.3, "phi1": 0.5, **leads, "sigma": 2.0, "nu": 2.0}
    pits = {1: [], 6: []}
    for seed in range(250):
        y = model.simulate(truth, 206, seed)
        fit = model.fix(y[:200], truth)
        for horizon, found in pits.items():
            found.append(fit.forecast(horizon, seed=seed).cdf(y[199 + horizon]))
    assert min(stats.kstest(found, "uniform").pvalue for found in pits.values()) > 0.01


def test_a_forecast_does_not_depend_on_which_others_were_made():
    first, second = at(7), at(7)
    second.forecast(2), second.forecast(20)
    assert first.forecast(6).quantile(0.3) == second.forecast(6).quantile(0.3)


def test_events_are_the_three_parts_of_the_line():
    forecast = at(5).forecast()
    down, flat, up = forecast.event_probabilities(3, 7)
    assert (down, up) == (forecast.cdf(3), 1 - forecast.cdf(7))
    assert flat == pytest.approx(integrate.quad(plain.cauchy_transition, 3, 7, args=(5, 0.8))[0], abs=1e-5)


@pytest.mark.parametrize("leads", [[0.1], [0.8], [-0.95], [0.9995], [1.2, -0.5]])
def test_the_threshold_is_cauchys_95_percent_point(leads):
    scale = np.abs(impulse_response(np.r_[1, -np.array(leads)], 50_000)).sum()
    assert stationary_threshold(np.array(leads), 1.0) == pytest.approx(
        scale * stats.cauchy.ppf(0.975), rel=2e-3
    )


@pytest.mark.parametrize("nu", [0.5, 1.7, 5, 200])
def test_a_bubble_is_active_on_one_date_in_twenty(nu):
    truth = {**CAUCHY, "psi1": 0.7, "sigma": 3, "nu": nu}
    u = Mar(0, 1).simulate(truth, 1_000_000, seed=0)
    assert np.mean(np.abs(u) > Mar(0, 1).fix(u[:2], truth).reading.threshold) == pytest.approx(
        0.05, abs=0.002
    )


@given(st.integers(0, 10_000))
@example(147)  # The trapezoid rule is right by chance on a component's flank.
@example(2981)  # A narrow component lies within a cell of a wide one's tail.
def test_a_tabulated_mixture_resolves_narrow_and_distant_components(seed):
    rng = np.random.default_rng(seed)
    means, sds, weights = 100 * rng.standard_cauchy(5), np.exp(rng.normal(0, 2, 5)), rng.dirichlet(np.ones(5))
    x = means + sds * rng.normal(size=5)
    expected = stats.norm.cdf(x[:, None], means, sds) @ weights
    np.testing.assert_allclose(normal_mixture(means, sds, weights).cdf(x), expected, atol=5e-4)


@pytest.mark.parametrize("call", [{"horizon": 0}, {"horizon": 1.5}, {"sampler": "best"}])
def test_a_wrong_call_is_refused(call):
    with pytest.raises(ValueError, match=next(iter(call))):
        at(1).forecast(**call)


def test_a_fit_and_its_draws_are_freed_without_the_garbage_collector():
    fit = at(1)
    fit.modes, fit.forecast(3)
    alive = weakref.ref(fit)
    gc.disable()
    try:
        del fit
        assert alive() is None
    finally:
        gc.enable()


@given(st.integers(0, 10_000))
def test_merging_the_components_of_a_large_mixture_hardly_moves_it(seed):
    rng = np.random.default_rng(seed)
    sds, weights = np.exp(rng.uniform(0, 1) * rng.normal(size=4000)), rng.dirichlet(np.ones(4000))
    means = rng.normal(0, 3) * sds + rng.uniform(0, 1) ** 3 * rng.normal(size=4000)
    law = normal_mixture(means, sds, weights)
    levels = np.array([0.001, 0.05, 0.3, 0.5, 0.7, 0.95, 0.999])
    np.testing.assert_allclose(
        stats.norm.cdf(law.quantile(levels)[:, None], means, sds) @ weights, levels, atol=1e-4
    )
