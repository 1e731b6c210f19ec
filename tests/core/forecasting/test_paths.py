import numpy as np
import pytest
from scipy import stats

from foreshock.core import Mar, Marst

PATHS = 20_000
#: The 99.9 % point of the largest gap between a distribution function and that of so many draws.
KOLMOGOROV = 1.95 / np.sqrt(PATHS)
LEVELS = np.arange(1, 100) / 100
TRUTH = {"delta": 0.1, "alpha": 0.3, "phi1": 0.5, "psi1": 0.9, "psi2": -0.3, "sigma": 2.0, "nu": 2.0}


def bubble(u, nu=1.0):
    return Mar(0, 1).fix([0, u], {"const": 0, "psi1": 0.8, "sigma": 1, "nu": nu})


def marst(r, s, surge=0.0):
    model = Marst(r, s)
    truth = {name: TRUTH[name] for name in model.names}
    return model.fix(model.simulate(truth, 100, seed=1) + surge * 0.8 ** np.arange(100)[::-1], truth)


@pytest.mark.parametrize(
    "make",
    [
        pytest.param(lambda: marst(1, 0), id="no lead"),
        pytest.param(lambda: marst(1, 1), id="one lead"),
        pytest.param(lambda: marst(1, 2), id="two leads"),
        pytest.param(lambda: marst(1, 2, surge=3000), id="two leads in a bubble"),
        pytest.param(lambda: bubble(1000), id="1000 sigmas"),
        pytest.param(lambda: bubble(-1e5, nu=3), id="far below"),
    ],
)
def test_the_margins_are_the_forecasts(make):
    fit = make()
    paths = fit.paths(6, PATHS, seed=3)
    assert paths.shape == (PATHS, 6)
    for horizon in (1, 2, 6):
        quantiles = fit.forecast(horizon, seed=3).quantile(LEVELS)
        below = (paths[:, horizon - 1, None] < quantiles).mean(axis=0)
        assert np.abs(below - LEVELS).max() < KOLMOGOROV, horizon


def test_a_large_bubble_survives_each_step_with_the_same_chance_and_never_comes_back():
    alive = bubble(1e5, nu=2).paths(6, PATHS) > 5e4
    np.testing.assert_allclose(alive.mean(axis=0), 0.64 ** np.arange(1, 7), atol=0.01)
    assert not (alive[:, 1:] & ~alive[:, :-1]).any()


def test_the_errors_along_a_path_are_independent_students():
    fit = Mar(1, 0).fix([0, 10], {"const": 1, "phi1": 0.5, "sigma": 2, "nu": 3})
    paths = np.c_[np.full(2000, 10), fit.paths(3, 2000)]
    errors = (paths[:, 1:] - 1 - 0.5 * paths[:, :-1]) / 2
    assert stats.kstest(errors.ravel(), stats.t(3).cdf).pvalue > 0.01
    assert np.abs(stats.spearmanr(np.abs(errors)).statistic - np.eye(3)).max() < 0.07


@pytest.mark.parametrize("s", [1, 2])
def test_the_lowest_value_ahead_is_calibrated_at_known_parameters(s):
    model = Marst(1, s)
    truth, ranks = {name: TRUTH[name] for name in model.names}, []
    for seed in range(200):
        y = model.simulate(truth, 106, seed)
        ranks.append((model.fix(y[:100], truth).paths(6, 200, seed).min(axis=1) < y[100:].min()).mean())
    assert stats.kstest(ranks, "uniform").pvalue > 0.01


def test_a_seed_fixes_the_paths_and_any_part_of_them_is_a_fair_sample():
    paths = bubble(1000).paths(14, 4000, seed=1)
    np.testing.assert_array_equal(paths, bubble(1000).paths(14, 4000, seed=1))
    assert not np.isin(bubble(1000).paths(14, 4000, seed=2), paths).any()
    assert stats.ks_2samp(paths[:500, 5], paths[500:, 5]).pvalue > 0.01


@pytest.mark.parametrize("call", [{"horizon": 0, "n": 5}, {"n": 0, "horizon": 1}, {"n": 2.5, "horizon": 1}])
def test_a_wrong_call_is_refused(call):
    with pytest.raises(ValueError, match=f"^{next(iter(call))} must be"):
        bubble(1).paths(**call)
