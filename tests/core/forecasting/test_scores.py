from dataclasses import astuple

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from foreshock.core.errors import DataError, TooShortError
from foreshock.core.forecasting.long_run import normal_score
from foreshock.core.forecasting.scores import (
    EVENTS,
    PERCENTILES,
    brier,
    crps,
    diebold_mariano,
    diebold_mariano_so_far,
    event,
    excess,
    fewest_compared,
    pit,
)

NORMAL = stats.norm.ppf(PERCENTILES)


def test_a_change_of_exactly_the_band_is_flat():
    assert [EVENTS[i] for i in event([-2.1, -2, 0, 2, 2.1], 2)] == ["down", "flat", "flat", "flat", "up"]


def test_brier_runs_from_nought_to_two():
    forecasts = [[0, 0, 1], [1, 0, 0], [0.2, 0.5, 0.3]]
    assert brier(forecasts, [2, 2, 1]) == pytest.approx([0, 2, 0.04 + 0.25 + 0.09])


@given(st.floats(-8, 8))
def test_crps_matches_the_closed_form_for_a_normal_law(y):
    exact = y * (2 * stats.norm.cdf(y) - 1) + 2 * stats.norm.pdf(y) - 1 / np.sqrt(np.pi)
    # Cutting the law at its outer percentiles moves the score by at most 2·E(X − q99)⁺ = 0.007.
    assert crps(NORMAL, y) == pytest.approx(exact, abs=0.001 if abs(y) < 2 else 0.007)


@given(st.lists(st.floats(-50, 50), min_size=99, max_size=99), st.floats(-100, 100))
def test_crps_equals_its_form_in_expected_distances(points, y):
    points = np.sort(points)
    mass = np.array([0.015] + [0.01] * 97 + [0.015])
    expected = mass @ np.abs(points - y) - mass @ np.abs(points - points[:, None]) @ mass / 2
    assert crps(points, y) == pytest.approx(expected, abs=1e-10)


@given(st.floats(-8, 8))
def test_pit_is_within_half_a_percentile_of_the_distribution_function(y):
    assert pit(NORMAL, y) == pytest.approx(stats.norm.cdf(y), abs=0.001 if abs(y) < 2.3 else 0.005)


def test_excess_counts_interquartile_ranges_beyond_the_outer_percentiles():
    points = np.arange(1.0, 100)
    assert excess(points, [-24, 1, 70, 199]).tolist() == [-0.5, 0, 0, 2]
    assert np.isnan(excess(np.ones(99), 2))


@pytest.mark.parametrize(("n", "horizon", "lags"), [(190, 1, 13), (30, 1, 5), (60, 12, 33)])
def test_diebold_mariano_equals_a_regression_with_newey_west_errors(n, horizon, lags):
    model, baseline = np.random.default_rng(n).gamma(2, size=(2, n))
    plain = sm.OLS(model - baseline, np.ones(n)).fit(cov_type="HAC", cov_kwds={"maxlags": lags})
    result = diebold_mariano(model, baseline, horizon)
    assert result.statistic == pytest.approx(plain.tvalues[0])


@pytest.mark.parametrize(("n", "lags"), [(30, 5), (120, 15), (2500, 50)])
@pytest.mark.parametrize("statistic", [-0.5, 2.0, 3.5])
def test_the_normal_score_is_as_rare_as_the_shrunk_statistic_under_students_law(statistic, n, lags):
    b = (lags + 1) / n
    exact = stats.norm.isf(stats.t.sf(abs(statistic) * np.sqrt(1 - b + b**2 / 3), 1.5 / b))
    assert normal_score(statistic, n, lags) == pytest.approx(exact, rel=0.002)


@pytest.mark.parametrize(("n", "horizon"), [(12, 1), (30, 3), (60, 6)])
def test_diebold_mariano_seldom_tells_equally_good_overlapping_forecasts_apart(n, horizon):
    shocks = np.random.default_rng(n).normal(size=(1000, 2, n + horizon - 1))
    errors = np.lib.stride_tricks.sliding_window_view(shocks, horizon, axis=-1).sum(axis=-1)
    p_values = np.array([diebold_mariano(*np.abs(pair), horizon).p_value for pair in errors])
    assert 0.02 < (p_values < 0.05).mean() < 0.07


def test_diebold_mariano_refuses_too_few_or_equal_scores():
    scores = np.linspace(0, 1, 17)
    with pytest.raises(TooShortError, match="at least 18"):
        diebold_mariano(scores, scores[::-1], horizon=6)
    with pytest.raises(DataError, match="never varies"):
        diebold_mariano(scores, scores + 0.1)


@given(st.integers(0, 1000), st.integers(1, 12))
def test_all_dates_at_once_give_what_each_date_gives_alone(seed, horizon):
    model, baseline = np.random.default_rng(seed).exponential(size=(2, 70))
    counts = np.arange(fewest_compared(horizon), 71)
    alone = [astuple(diebold_mariano(model[:n], baseline[:n], horizon)) for n in counts]
    at_once = diebold_mariano_so_far(model, baseline, counts, horizon)
    np.testing.assert_array_equal(np.transpose(at_once), alone)
