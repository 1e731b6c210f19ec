import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import acf

from foreshock.core import DataError, TooShortError, jarque_bera, mcleod_li, simulated_correlogram, stable

X = np.random.default_rng(0).standard_t(6, 400) + 3


def test_jarque_bera_agrees_with_scipy():
    ours, theirs = jarque_bera(1e200 * X), stats.jarque_bera(X)
    assert (ours.statistic, ours.p_value) == pytest.approx(tuple(theirs))


def test_mcleod_li_is_ljung_box_on_the_squares():
    ours, theirs = mcleod_li(X, 7), acorr_ljungbox(X**2, lags=[7]).iloc[0]
    assert (ours.statistic, ours.p_value) == pytest.approx(tuple(theirs))


def test_the_autocorrelations_are_those_of_the_mean_corrected_residuals():
    centred = X - X.mean()
    theirs = [acf(series, nlags=20)[1:] for series in (X, np.abs(centred), centred**2)]
    np.testing.assert_allclose(simulated_correlogram(X).table["value"], np.concatenate(theirs), atol=1e-12)


def test_bounds_are_the_usual_ones_for_gaussian_errors_and_narrower_for_heavy_tails():
    def reach(alpha):
        table = simulated_correlogram(X, {"alpha": alpha, "beta": 0}).table.iloc[:20]
        return (table["bound_high"] - table["bound_low"]).mean() / 2

    assert reach(2) == pytest.approx(1.96 / np.sqrt(400), rel=0.05)
    assert reach(0.8) < 0.6 * reach(2)


@pytest.mark.parametrize("law", [None, {"alpha": 1.2, "beta": 0}])
def test_the_screen_holds_its_size_under_infinite_variance(law):
    series = stable.sample((150, 150), 1.2, 0, seed=1)
    found = [simulated_correlogram(x, law, lags=5, draws=99, seed=i).dependent for i, x in enumerate(series)]
    assert 0 < np.mean(found) < 0.08


def test_a_correlogram_draws_its_three_panels():
    assert len(simulated_correlogram(X, draws=20).plot().axes) == 3


@pytest.mark.parametrize("check", [jarque_bera, mcleod_li, simulated_correlogram])
def test_refuses_short_and_constant_residuals(check):
    with pytest.raises(TooShortError):
        check(X[:5])
    with pytest.raises(DataError, match="constant"):
        check(np.ones(50))
