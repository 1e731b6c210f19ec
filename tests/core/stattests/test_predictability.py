import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal, stats
from statsmodels.stats.diagnostic import acorr_ljungbox

from foreshock.core import Mar, NoninvertibleArma, assess_predictability, exp_lm, q_ac, q_hs
from foreshock.core.residuals.portmanteau import omega_ac
from foreshock.core.stattests.exp_lm import null_statistics
from support import data, plain


def simulated(a, b, length, seed, nu=5):
    return NoninvertibleArma(1, 1).simulate({"a1": a, "b1": b, "sigma": 1, "nu": nu}, length, seed)


def test_the_market_has_both_reference_modes():
    best, second = NoninvertibleArma(1, 1).fit(data.market()).modes[:2]
    np.testing.assert_allclose(
        [*best.params, best.loglik], [-0.180, -0.218, 7.960, 5.083, -837.977], atol=6e-4
    )
    np.testing.assert_allclose(
        [*second.params, second.loglik], [0.766, 0.760, 8.125, 4.449, -838.541], atol=6e-4
    )
    assert best.nobs == 243
    assert "only 0.56 units lower" in best.warnings[0]


def test_the_market_is_predictable_nonlinearly():
    result = assess_predictability(data.market())
    found = [result.allpass.loglik, *result.allpass.a, result.iid.loglik]
    found += [result.tests["lr_ap"].p_value, result.tests["lr_iid_ap"].p_value]
    np.testing.assert_allclose(found, [-838.158, -0.190, -840.232, 0.548, 0.042], atol=5e-4)
    assert (result.order, result.verdict, result.finding("wald")) == (1, "nonlinear", "none")


def test_wald_statistics_are_the_quadratic_forms_in_the_estimates():
    result = assess_predictability(data.market())
    (a, b), v = result.arma.params[:2], result.arma.covariance.to_numpy()[:2, :2]
    expected = {
        "wald_ap": (a - b) ** 2 / (v[0, 0] + v[1, 1] - 2 * v[0, 1]),
        "wald_iid_ap": (result.allpass.params["a1"] / result.allpass.std_errors["a1"]) ** 2,
        "wald_iid": [a, b] @ np.linalg.inv(v) @ [a, b],
    }
    assert {name: result.tests[name].statistic for name in expected} == pytest.approx(expected)
    assert [test.df for test in result.tests.values()] == [1, 1, 1, 1, 2, 2]


@pytest.mark.parametrize("factor", [1e-4, 1e4])
def test_units_change_no_test(factor):
    one, other = (assess_predictability(data.market() * c) for c in (1, factor))
    statistics = [[t.statistic for t in (*r.tests.values(), *r.diagnostics)] for r in (one, other)]
    np.testing.assert_allclose(*statistics, rtol=1e-4)


@settings(max_examples=15)
@given(st.integers(0, 10_000), st.integers(1, 2))
def test_nested_likelihoods_are_ordered_on_the_same_dates(seed, order):
    result = assess_predictability(np.random.default_rng(seed).standard_t(6, 60), order)
    assert result.arma.nobs == result.allpass.nobs == result.iid.nobs == 60 - order
    assert result.arma.loglik + 2e-7 >= result.allpass.loglik + 1e-7 >= result.iid.loglik


@pytest.mark.parametrize(
    ("a", "b", "verdict"), [(0.6, 0.1, "linear"), (0.6, 0.6, "nonlinear"), (0, 0, "none")]
)
def test_the_verdict_names_the_simulated_kind_of_predictability(a, b, verdict):
    verdicts = [assess_predictability(simulated(a, b, 1000, seed), 1).finding() for seed in range(50)]
    assert verdicts.count(verdict) >= 0.7 * len(verdicts)


def test_the_order_rises_when_the_diagnostics_reject():
    y = NoninvertibleArma(2, 2).simulate(
        {"a1": 0.2, "a2": -0.6, "b1": 0.1, "b2": 0.2, "sigma": 1, "nu": 9}, 600, 0
    )
    result = assess_predictability(y)
    assert (result.order, result.verdict, result.previous.verdict) == (2, "linear", "inadequate")
    assert result.tests["lr_iid"].df == 4


def test_volatility_clustering_makes_the_model_inadequate():
    rng = np.random.default_rng(0)
    y = rng.normal(size=800) * np.exp(signal.lfilter([0.25], [1, -0.95], rng.normal(size=800)))
    result = assess_predictability(y)
    assert (result.order, result.verdict) == (2, "inadequate")


def test_the_diagnostics_are_the_thesis_formulas_for_order_one():
    y = data.market().to_numpy()
    fit = NoninvertibleArma(1, 1).fit(y)
    a, b, sigma, nu = fit.params
    u, e2 = plain.noninvertible_residuals(y, [a], [b]), nu * (nu + 1) / ((nu - 2) * (nu + 3))
    lam = np.column_stack([a ** np.arange(9), -(b ** np.arange(9))])
    information = [[e2 / (1 - a * a), -1 / (1 - a * b)], [-1 / (1 - a * b), e2 / (1 - b * b)]]
    rho, rho2 = (np.correlate(x, x, "full")[len(u) : len(u) + 9] / (x @ x) for x in (u, u**2 - sigma**2))
    expected = len(u) * rho @ np.linalg.inv(np.eye(9) - lam @ np.linalg.inv(information) @ lam.T) @ rho
    assert q_ac(fit, 9).statistic == pytest.approx(expected)
    assert q_ac(fit, 9).p_value == pytest.approx(stats.chi2.sf(expected, 9))
    assert q_hs(fit, 9).statistic == pytest.approx(len(u) * rho2 @ rho2)
    assert "8 finite moments, which nu = 5.1 does not give" in q_hs(fit).note


@given(st.floats(-0.999, 0.999), st.floats(-0.999, 0.999), st.floats(2.01, 200))
def test_omega_is_positive_definite(a, b, nu):
    assert np.linalg.eigvalsh(omega_ac(np.array([a]), np.array([b]), nu, 12))[0] > 0


def test_q_ac_holds_its_size():
    rejections = [
        q_ac(NoninvertibleArma(1, 1).fit(simulated(0.2, 0.2, 250, seed))).rejects for seed in range(400)
    ]
    assert stats.binomtest(sum(rejections), 400, 0.05).pvalue > 0.01


def test_mar_checks_are_box_pierce_on_normal_scores_and_catch_a_missing_lag():
    y = Mar(1, 1).simulate({"const": 0, "phi1": 0.5, "psi1": 0.8, "sigma": 1, "nu": 1.5}, 400, 0)
    right, wrong = Mar(1, 1).fit(y), Mar(0, 1).fit(y)
    scores = stats.norm.ppf(stats.rankdata(right.residuals) / (right.nobs + 1))
    expected = [acorr_ljungbox(x, [5], boxpierce=True)["bp_stat"].item() for x in (scores, scores**2)]
    assert [q_ac(right).statistic, q_hs(right).statistic] == pytest.approx(expected)
    assert (q_ac(right).rejects, q_ac(wrong).rejects) == (False, True)
    assert "ignores that the parameters were estimated" in q_ac(right).note


def test_the_bootstrap_rejects_what_is_false_and_repeats_with_its_seed():
    y = simulated(0.7, 0.1, 200, 0)
    first, second = (assess_predictability(y, 1, bootstrap=19, seed=1) for _ in range(2))
    assert first.tests == second.tests
    assert first.tests["lr_ap"].bootstrap_p_value == first.tests["lr_iid"].bootstrap_p_value == 1 / 20
    assert all(check.bootstrap_p_value > 0.05 for check in first.diagnostics if check.p_value > 0.5)


def test_exp_lm_is_the_formula_and_has_the_published_critical_values():
    y = data.market().to_numpy()
    rho = np.correlate(y, y, "full")[len(y) : len(y) + 20] / (y @ y)
    terms = [len(y) * (1 - p * p) * (p ** np.arange(20) @ rho) ** 2 / 2 for p in np.arange(-80, 81) / 100]
    assert exp_lm(y).statistic == pytest.approx(np.log(np.mean(np.exp(terms))))
    # Three Monte Carlo errors of a quantile from 40,000 draws.
    assert np.quantile(null_statistics(), 0.9) == pytest.approx(1.418, abs=0.035)
    assert np.quantile(null_statistics(), 0.95) == pytest.approx(1.973, abs=0.055)


def test_varhac_weighting_corrects_exp_lm_for_dependence_without_correlation():
    rng = np.random.default_rng(0)
    samples = [z[1:] * z[:-1] for z in rng.normal(size=(200, 2001))]
    rates = {
        w: np.mean([exp_lm(y, w).rejects for y in samples]) for w in ("identity", "varhac_bic", "varhac_aic")
    }
    assert rates["identity"] > 0.14
    assert max(rates["varhac_bic"], rates["varhac_aic"]) < 0.1
    assert exp_lm(simulated(0.6, 0, 300, 0), "varhac_bic").rejects


def plain_varhac(products, penalty):
    """Den Haan and Levin's estimator, one regression at a time: up to 3 lags, the same for all regressors."""
    count, residuals, total = len(products) - 3, [], np.zeros((20, 20))
    past = np.hstack([products[2:-1], products[1:-2], products[:-3]])
    for i, target in enumerate(products[3:].T):
        slopes = [np.linalg.lstsq(past[:, : 20 * order], target)[0] for order in range(4)]
        left = [target - past[:, : len(slope)] @ slope for slope in slopes]
        best = np.argmin(
            [np.log(u @ u) + penalty(count) * 20 * order / count for order, u in enumerate(left)]
        )
        residuals.append(left[best])
        total[i] = slopes[best].reshape(best, 20).sum(axis=0)
    recolour = np.linalg.inv(np.eye(20) - total)
    return recolour @ np.inner(residuals, residuals) @ recolour.T / count


@pytest.mark.parametrize(("weighting", "penalty"), [("varhac_aic", lambda _: 2), ("varhac_bic", np.log)])
@pytest.mark.parametrize(("a", "b", "length"), [(0.8, 0.8, 200), (0.8, 0.65, 500), (0.7, -0.3, 300)])
def test_varhac_weighting_matches_a_plain_implementation(weighting, penalty, a, b, length):
    y = simulated(a, b, length, 0) + 3
    x = y - y.mean()
    products = np.array([[x[t] * x[t - i] for i in range(1, 21)] for t in range(20, length)])
    root = np.linalg.cholesky(plain_varhac(products - products.mean(axis=0), penalty))
    scores = np.linalg.solve(root, [x[i:] @ x[:-i] / np.sqrt(length) for i in range(1, 21)])
    terms = [(1 - p * p) * (p ** np.arange(20) @ scores) ** 2 / 2 for p in np.arange(-80, 81) / 100]
    assert exp_lm(y, weighting).statistic == pytest.approx(np.log(np.mean(np.exp(terms))))
