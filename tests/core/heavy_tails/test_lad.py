import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from foreshock.core import GeneralArma, Lad, Mar, TooShortError
from foreshock.core.lags.polynomials import to_coefficients
from foreshock.core.lags.roots import conventional, conventional_roots, factorise
from foreshock.core.search.optimise import evaluate
from support.data import microsoft
from support.plain import least_absolute_sum

LAW = {"alpha": 1.5, "beta": 0, "sigma": 1, "mu": 0}
partials = st.lists(st.floats(0.1, 0.9) | st.floats(-0.9, -0.1), max_size=3).map(to_coefficients)


def test_a_causal_autoregression_reaches_the_linear_programme_s_vertex():
    y = Lad(2).simulate({"ar1": 0.5, "ar2": 0.2} | LAW, 200, 0)
    padded = np.pad(y, 2)
    exact = least_absolute_sum(np.c_[padded[1:-1], padded[:-2]], padded[2:])
    fit = GeneralArma(causal=2).fit(y)
    assert fit.objective == pytest.approx(exact.fun, rel=1e-10)
    np.testing.assert_allclose(fit.params.iloc[:2], exact.x[:2], atol=1e-8)


def test_mar_with_laplace_errors_is_lad_with_a_constant_and_claims_no_errors():
    y = Lad(1).simulate({"ar1": 2.0} | LAW, 200, 1) + 5
    fit = Mar(0, 1, "laplace").fit(y)
    np.testing.assert_allclose(
        fit.params.iloc[:2], least_absolute_sum(np.c_[np.ones(199), y[1:]], y[:-1]).x[:2], atol=1e-7
    )
    assert fit.std_errors.isna().all()


def test_least_squares_on_a_padded_series_is_the_ratio_of_its_moments():
    y = Lad(1).simulate({"ar1": 0.5} | LAW, 200, 2)
    for model in (GeneralArma(causal=1, errors="gaussian"), GeneralArma(noncausal=1, errors="gaussian")):
        assert model.fit(y).params.iloc[0] == pytest.approx(y[1:] @ y[:-1] / (y @ y), abs=1e-6)


def test_the_objective_is_wu_s_equations_2_3_to_2_5():
    y, n = np.random.default_rng(3).standard_cauchy(30), 30
    ar, invertible, noninvertible = 2.0, 0.4, 1.6
    x, v, z = np.r_[0, y, 0], np.zeros(n + 2), np.zeros(n + 2)
    for t in range(1, n + 2):
        v[t] = x[t] - ar * x[t - 1] - invertible * v[t - 1]
    for t in range(n, -1, -1):
        z[t] = (v[t + 1] - z[t + 1]) / noninvertible
    params = {"psi1": 1 / ar, "theta1": -invertible, "vartheta1": -1 / noninvertible, "sigma": 1}
    fit = GeneralArma(0, 1, 1, 1).fix(y, params)
    assert fit.objective == pytest.approx(np.abs(noninvertible / ar * z[1:n]).sum())
    assert fit.conventional.tolist() == pytest.approx(
        [ar, invertible + noninvertible, invertible * noninvertible]
    )


@pytest.mark.parametrize("errors", ["laplace", "gaussian"])
def test_gradients_agree_with_finite_differences(errors):
    likelihood = GeneralArma(1, 2, 2, 1, errors)._likelihood(np.random.default_rng(4).standard_t(2, 60))
    point = likelihood.starts()[-1]
    steps = 1e-7 * np.eye(len(point))
    ahead, behind = (evaluate(likelihood.run, point + sign * steps)[0] for sign in (1, -1))
    np.testing.assert_allclose(
        evaluate(likelihood.run, point[None])[1][0], (ahead - behind) / 2e-7, atol=1e-6
    )


@given(partials, partials)
def test_lags_and_leads_survive_the_conventional_form(lags, leads):
    found = factorise(conventional(lags, leads))
    np.testing.assert_allclose(np.concatenate(found), np.r_[lags, leads], atol=1e-7)
    assert np.sum(np.abs(conventional_roots(lags, leads)) < 1) == len(leads)


@pytest.mark.parametrize(("alpha", "tolerance"), [(0.8, 0.005), (1.5, 0.1)])
@pytest.mark.parametrize(
    "truth",
    [
        {"ar1": 0.5},
        {"ar1": 1.2},
        {"ar1": -1.2, "ar2": 1.6},
        {"ma1": 1.2},
        {"ar1": 0.5, "ma1": 1.2},
        {"ar1": 1.2, "ma1": 0.5},
    ],
)
def test_finds_the_split_and_the_coefficients(truth, alpha, tolerance):
    model = Lad(sum("ar" in name for name in truth), sum("ma" in name for name in truth))
    fit = model.fit(model.simulate(truth | LAW | {"alpha": alpha}, 1000, 5))
    assert fit.best.converged
    assert fit.params.to_dict() == pytest.approx(truth, abs=tolerance)


def test_the_conventional_errors_have_the_law_that_drove_the_series():
    law = {"alpha": 1.3, "beta": 0.7, "sigma": 2, "mu": -0.4}
    fit = Lad(1, 1).fit(Lad(1, 1).simulate({"ar1": 2, "ma1": 3} | law, 4000, 6))
    assert fit.error_law.params.to_dict() == pytest.approx(law, abs=0.2)
    assert Lad(1, 1).fit(fit.simulate(4000, 7)).params.tolist() == pytest.approx(
        fit.params.tolist(), abs=0.15
    )
    assert "least squares" in fit.summary()
    assert len(fit.plot().axes) == 6


def test_microsoft_is_purely_noncausal():
    y = microsoft()
    fit = Lad(3).fit(y - y.mean())
    assert fit.table["objective"].tolist() == pytest.approx([186.914, 187.166, 185.608, 185.100], abs=1e-3)
    assert fit.params.tolist() == pytest.approx([-0.208, -3.588, 6.908], abs=1e-3)
    assert fit.residuals.index.equals(y.index[:-3])


def test_refuses_bad_input_by_name():
    with pytest.raises(TooShortError, match=r"LAD for an ARMA\(1,1\) needs at least 21"):
        Lad(1, 1).fit(np.arange(5.0))
    with pytest.raises(ValueError, match="root on the unit circle"):
        Lad(1).simulate({"ar1": 1} | LAW, 10)
    with pytest.raises(ValueError, match="the parameters are ar1, alpha"):
        Lad(1).simulate({"phi1": 0.5} | LAW, 10)
    with pytest.raises(ValueError, match='"laplace" or "gaussian"'):
        GeneralArma(errors="t")
