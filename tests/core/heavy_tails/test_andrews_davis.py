import numpy as np
import pytest
from statsmodels.regression.linear_model import yule_walker

from foreshock.core import (
    AndrewsDavis,
    Lad,
    Mar,
    StableAllPass,
    TooShortError,
    bootstrap_intervals,
    select_ar_order,
    stable,
)
from support.data import microsoft, walmart

EQUATION_22 = {"eta1": 0.4178, "eta2": 0.1326, "theta1": -0.2553, "theta2": -0.0351}
EQUATION_22 |= {"alpha": 1.7942, "beta": 0.6754, "sigma": 0.1610, "mu": 7.1993}


def autoregression(ar, alpha, seed, nobs=500):
    params = {f"ar{lag}": value for lag, value in enumerate(ar, 1)}
    return Lad(len(ar)).simulate(params | {"alpha": alpha, "beta": 0.5, "sigma": 1, "mu": 0}, nobs, seed)


@pytest.mark.filterwarnings("ignore::FutureWarning")  # Of a result type that statsmodels 0.14 lacks.
def test_yule_walker_agrees_with_statsmodels():
    y = autoregression([-1.2, 1.6], 1.5, 0)
    fit = select_ar_order(y, order=3)
    theirs = [yule_walker(y, k, method="mle") for k in (1, 2, 3)]
    np.testing.assert_allclose(fit.params, theirs[2][0])
    np.testing.assert_allclose(fit.table["aic"][1:4], [500 * np.log(s**2) + 2 * len(c) for c, s in theirs])


def test_the_orders_of_wal_mart_and_microsoft():
    chosen = select_ar_order(walmart())
    assert chosen.order == 1
    assert chosen.table["aic"][2] - chosen.table["aic"][1] == pytest.approx(0.05, abs=0.005)
    assert select_ar_order(walmart(), order=2).params.tolist() == pytest.approx([0.4456, 0.0842], abs=1e-4)
    assert select_ar_order(microsoft()).order == 3


def test_the_likelihood_is_equations_14_and_15():
    y = autoregression([0.5], 1.5, 1, nobs=60) + 16
    eta1, eta2, theta1, theta2, *law = EQUATION_22.values()
    u = np.convolve(y, [1, -eta1, -eta2])[: len(y)]
    z = np.zeros(len(y))
    for t in range(4, len(y)):
        z[t] = theta1 * z[t - 1] + theta2 * z[t - 2] + u[t - 2] - theta1 * u[t - 1] - theta2 * u[t]
    fit = StableAllPass(2, centred=False).fix(y, EQUATION_22)
    np.testing.assert_allclose(fit.residuals, z[4:])
    assert fit.loglik == pytest.approx(stable.logpdf(z[4:], *law).sum())


def test_a_simulated_series_returns_its_errors_and_its_parameters():
    model = StableAllPass(2)
    truth = EQUATION_22 | {"theta1": -0.6, "theta2": 0.2, "alpha": 1.2}
    fit = model.fit(model.simulate(truth, 2000, seed=2))
    assert fit.params.iloc[:4].to_dict() == pytest.approx(
        {name: truth[name] for name in model.names[:4]}, abs=0.02
    )
    assert fit.loglik == pytest.approx(stable.logpdf(fit.residuals, *fit.params.iloc[4:]).sum())


def test_a_shift_of_the_series_moves_only_mu():
    y = autoregression([2.0], 1.5, 3)
    plain, shifted = (StableAllPass(1).fit(y + shift).params for shift in (0, 1000))
    np.testing.assert_allclose(shifted.iloc[:-1], plain.iloc[:-1], atol=1e-5)
    assert shifted["mu"] == pytest.approx(plain["mu"] + 1000 * (1 - plain["eta1"]), abs=0.01)


def test_a_root_of_theta_on_the_unit_circle_is_no_noncausal_root():
    # Such a copy of the true optimum is the higher one in about a quarter of these series.
    for seed in range(12):
        theta = StableAllPass(2).fit(autoregression([-1.2, 1.6], 1.5, seed)).params.iloc[:2]
        assert theta.tolist() == pytest.approx([-0.5, 0], abs=0.2)


@pytest.mark.parametrize(("alpha", "tolerance"), [(0.8, 0.01), (1.5, 0.15)])
@pytest.mark.parametrize(("ar", "noncausal"), [([0.5], 0), ([2.0], 1), ([-1.2, 1.6], 1)])
def test_identifies_causal_noncausal_and_mixed_series(ar, noncausal, alpha, tolerance):
    fit = AndrewsDavis(order=len(ar), replicates=200).fit(autoregression(ar, alpha, 4, nobs=1000))
    assert fit.noncausal_order == noncausal
    assert fit.screen.dependent == bool(noncausal)
    assert np.argmax([split.loglik for split in fit.splits]) == noncausal
    assert fit.params.tolist() == pytest.approx(ar, abs=tolerance)
    assert fit.preliminary.tolist() == pytest.approx(
        fit.ar.params[fit.preliminary.index].tolist(), abs=tolerance
    )


def test_wal_mart_has_one_noncausal_root_of_two():
    fit = AndrewsDavis(order=2, subsample=135).fit(walmart())
    assert fit.screen.dependent
    assert not fit.screen.correlated
    assert fit.noncausal_order == 1
    assert fit.ar.params[["phi1", "psi1", "alpha"]].tolist() == pytest.approx(
        [0.683, -0.290, 1.835], abs=1e-3
    )
    assert fit.ar.loglik > max(Mar(r, 2 - r, "stable").fit(walmart()).loglik for r in (0, 2))
    for name, (low, high) in fit.intervals.iterrows():
        assert low < EQUATION_22[name] < high


def test_equation_22_is_the_second_mode_of_the_likelihood_from_zeros():
    best, second = StableAllPass(2, centred=False).fit(walmart()).modes[:2]
    assert second.params.drop("mu").to_dict() == pytest.approx(
        {n: v for n, v in EQUATION_22.items() if n != "mu"}, abs=0.015
    )
    assert abs(best.params["theta1"]) < 0.05
    intervals = bootstrap_intervals(second, subsample=135)
    assert intervals.loc["theta1", "ci_high"] < 0 < intervals.loc["theta2", "ci_high"]


@pytest.mark.parametrize("order", [0, 2])
def test_a_result_describes_draws_and_simulates_itself(order):
    fit = AndrewsDavis(order=order, replicates=50).fit(autoregression([-1.2, 1.6], 1.5, 5))
    assert f"order {order}, of which {order // 2} noncausal" in fit.summary()
    assert len(fit.plot().axes) == 4 + order
    assert select_ar_order(fit.simulate(5000, seed=0), order=order).params.tolist() == pytest.approx(
        [0.3, 0.4][:order], abs=0.06
    )


def test_a_short_series_is_refused_with_the_length_needed():
    with pytest.raises(TooShortError, match="needs at least 25 observations, but there are 10"):
        AndrewsDavis().fit(np.arange(10.0))
