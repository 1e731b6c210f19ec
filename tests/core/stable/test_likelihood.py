import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from foreshock.core import DataError, Mar, NoninvertibleArma, StableAllPass, stable
from foreshock.core.search.optimise import evaluate
from support.data import walmart

MODELS = [NoninvertibleArma(2, 1, "stable"), Mar(1, 2, "stable"), StableAllPass(2)]


@given(st.sampled_from(MODELS), st.one_of(st.just(1.0), st.floats(0.5, 1.99)), st.floats(-0.99, 0.99))
def test_gradients_agree_with_finite_differences(model, alpha, beta):
    likelihood = model._likelihood(stable.sample(80, 1.5, 0, seed=0))
    point = likelihood.starts()[-1]
    point[likelihood.law_start :][:2] = alpha, beta
    steps = 1e-6 * np.eye(len(point))
    values, gradients = evaluate(likelihood.run, np.vstack([point, point + steps, point - steps]))
    ahead, behind = values[1:].reshape(2, -1)
    np.testing.assert_allclose(gradients[0], (ahead - behind) / 2e-6, rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize("truth", [(0.6, -0.5, 3, 100), (1, 0.9, 1e-4, 0), (1.7, 0.3, 1, -2)])
def test_an_iid_fit_recovers_the_law_within_its_errors(truth):
    x = stable.sample(3000, *truth, seed=3)
    fit = stable.fit(x)
    assert fit.converged
    assert np.all(np.abs(fit.params - np.array(truth)) < 3.5 * fit.std_errors)
    assert fit.std_errors["alpha"] < 0.04
    assert fit.loglik == pytest.approx(stable.logpdf(x, *fit.params).sum(), abs=1e-6)


def test_a_cauchy_sample_has_the_cauchy_s_error_of_location():
    assert stable.fit(stable.sample(5000, 1, 0, seed=4)).std_errors["mu"] == pytest.approx(
        np.sqrt(2 / 5000), rel=0.12
    )


def test_light_tails_end_on_the_bound_with_a_warning():
    fit = stable.fit(np.random.default_rng(5).uniform(size=500))
    assert fit.missing_errors["alpha"] == "on its bound"
    assert fit.std_errors["sigma"] > 0
    assert "nearly Gaussian" in " ".join(Mar(1, 0, "stable").fit(fit.residuals).warnings)


def test_refuses_a_series_that_is_almost_constant():
    with pytest.raises(DataError, match="almost constant"):
        stable.fit([0] * 4 + [19.68] + [0] * 134)


def test_wal_mart_s_noninvertible_arma():
    y = walmart()
    fit = NoninvertibleArma(1, 1, "stable").fit(y - y.mean())
    assert fit.params.tolist() == pytest.approx([0.717, 0.338, 1.828, 0.601, 0.160, -0.029], abs=1e-3)
    assert fit.loglik == pytest.approx(-7.85, abs=0.005)
    assert fit.missing_errors == dict.fromkeys(["a1", "b1"], "not asymptotically normal")


@pytest.mark.parametrize(("alpha", "tolerance"), [(0.8, 0.005), (1.5, 0.06)])
@pytest.mark.parametrize(
    ("model", "dynamics"),
    [
        (Mar(1, 0, "stable"), {"const": 0, "phi1": 0.5}),
        (Mar(0, 1, "stable"), {"const": 0, "psi1": 0.5}),
        (Mar(1, 1, "stable"), {"const": 0, "phi1": 0.8, "psi1": -0.5}),
        (NoninvertibleArma(1, 1, "stable"), {"a1": 0.2, "b1": 0.8, "mu": 0}),
        (NoninvertibleArma(1, 1, "stable"), {"a1": 0.5, "b1": 0.5, "mu": 0}),
    ],
)
def test_recovers_known_parameters(model, dynamics, alpha, tolerance):
    truth = dynamics | {"alpha": alpha, "beta": 0.5, "sigma": 1}
    y = model.simulate(truth, 1000, seed=6)
    fit = model.fit(y)
    assert fit.converged
    assert fit.loglik >= model.fit(y, starts=[truth]).loglik - 1e-3
    for name, value in truth.items():
        allowed = tolerance if name in fit.missing_errors else 3.5 * fit.std_errors[name]
        assert fit.params[name] == pytest.approx(value, abs=allowed), name


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_units_change_only_the_scale(model, unit):
    y = NoninvertibleArma(1, 1, "stable").simulate(
        {"a1": 0.7, "b1": 0.3, "alpha": 1.6, "beta": 0, "sigma": 1, "mu": 0}, 300, 7
    )
    plain, scaled = model.fit(y).params, model.fit(unit * y).params
    scaled[scaled.index.isin(["const", "sigma", "mu"])] /= unit
    np.testing.assert_allclose(scaled, plain, atol=1e-4)


def test_the_search_escapes_from_a_moving_average_of_zero():
    model = NoninvertibleArma(1, 1, "stable")
    truth = {"a1": 0.2, "b1": 0.8, "alpha": 0.8, "beta": 0, "sigma": 1, "mu": 0}
    # On this series every start of the design ends at b1 = 0, 33 units below the optimum.
    y = model.simulate(truth, 250, np.random.default_rng([2820376109, 287]))
    assert model.fit(y).params["b1"] == pytest.approx(0.8, abs=0.01)
