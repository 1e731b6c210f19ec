from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from statsmodels.tools.numdiff import approx_hess3

from foreshock.core import DataError, Mar, Marst, NoninvertibleArma, TooShortError
from support import data, plain

TRUTH = {"delta": 0.05, "alpha": 0.2, "phi1": 0.5, "psi1": 0.8, "sigma": 1.0, "nu": 3.0}
MAR = {"const": 2.0, "phi1": 0.3, "psi1": 0.8, "sigma": 1.0, "nu": 3.0}


def assert_printed(found, printed):
    """Each figure is given as text, and must match to the digits that it has."""
    for name, text in printed.items():
        assert found[name] == pytest.approx(float(text), abs=0.51 * 10 ** -len(text.partition(".")[2])), name


def test_nickel_in_levels_matches_the_reference():
    fit = Marst(1, 1).fit(data.nickel())
    printed = ("-0.0194", "0.1724", "0.6181", "0.8408", "0.5362", "1.713")
    assert_printed(fit.params, dict(zip(fit.names, printed, strict=True)))
    assert fit.loglik == pytest.approx(-559.990, abs=5e-4)
    assert (fit.nobs, fit.converged, fit.warnings) == (391, True, ())
    assert fit.modes[1].loglik < fit.loglik - 20


def test_nickel_in_logs_has_a_straight_trend_that_is_flagged_and_forecasts():
    fit = Marst(1, 1).fit(np.log(data.nickel()))
    assert_printed(fit.params, {"phi1": "0.368", "psi1": "0.963", "nu": "6.46"})
    assert fit.loglik == pytest.approx(468.282, abs=5e-4)
    assert fit.converged
    assert fit.params["alpha"] == 0
    assert fit.missing_errors == {"alpha": "on its bound"}
    assert (fit.std_errors.drop("alpha") > 0).all()
    assert "straight line" in fit.summary()
    assert np.isfinite(fit.forecast().quantile([0.01, 0.99])).all()


def test_sea_level_has_two_close_modes_and_says_so():
    fit = Marst(1, 1).fit(data.sea_level())
    assert fit.loglik - fit.modes[1].loglik == pytest.approx(0.14, abs=0.005)
    assert "nearly Gaussian" in " ".join(fit.warnings)
    assert "only 0.14 units lower" in " ".join(fit.warnings)
    assert all(np.isfinite(mode.forecast().quantile([0.01, 0.99])).all() for mode in fit.modes)


def test_mar_matches_marx():
    fit = Mar(1, 1).fit(data.simulated("mar11")["y"])
    np.testing.assert_allclose(fit.params, [-0.06197, 0.32899, 0.79774, 1.09473, 3.0344], atol=1e-4)
    assert fit.loglik == pytest.approx(-740.2007, abs=1e-4)
    assert fit.nobs == 398


def test_standard_errors_are_those_of_the_hessian_in_natural_parameters():
    y = Marst(1, 1).simulate(TRUTH, 400, seed=1)
    fit = Marst(1, 1).fit(y)
    hessian = approx_hess3(fit.params.to_numpy(), lambda params: -plain.marst11_loglik(params, y), 1e-4)
    np.testing.assert_allclose(fit.covariance, np.linalg.inv(hessian), rtol=1e-3, atol=1e-7)


@pytest.mark.parametrize(
    ("model", "truth"),
    [
        (Marst(1, 1), TRUTH),
        (Marst(2, 2), {**TRUTH, "phi2": -0.3, "psi2": -0.2}),
        (Marst(1, 0), {k: v for k, v in TRUTH.items() if k != "psi1"}),
        (Mar(1, 1), MAR),
        (Mar(1, 2), {**MAR, "psi2": -0.4}),
        (NoninvertibleArma(2, 1), {"a1": 0.5, "a2": -0.3, "b1": 0.7, "sigma": 2.0, "nu": 5.0}),
    ],
    ids=lambda value: getattr(value, "title", ""),
)
def test_a_fit_recovers_what_was_simulated(model, truth):
    fit = model.fit(model.simulate(truth, 4000, seed=2))
    assert (((fit.params - pd.Series(truth)) / fit.std_errors).abs() < 3.5).all()


def test_the_filter_finds_the_simulated_trend():
    parts = Marst(1, 1).simulate_components(TRUTH, 500, seed=3)
    y = Marst(1, 1).simulate(TRUTH, 500, seed=3)
    np.testing.assert_array_equal(parts.sum(axis=1), y)
    np.testing.assert_allclose(Marst(1, 1).fix(y, TRUTH).trend[-50:], parts["trend"][-50:], atol=1e-3)


def test_residuals_carry_the_date_of_their_error():
    y = pd.Series(0.0, index=pd.date_range("2000-01-31", periods=40, freq="ME"))
    y.iloc[:21] = 0.8 ** np.arange(20, -1, -1)
    residuals = Mar(0, 1).fix(y, {"const": 0, "psi1": 0.8, "sigma": 1, "nu": 3}).residuals
    assert residuals.abs().idxmax() == y.index[20]
    y.iloc[:10] = 0
    bubble = Marst(0, 1).fix(y, {"delta": 0, "alpha": 0, "psi1": 0.8, "sigma": 1, "nu": 3})
    assert bubble.residuals.abs().idxmax() == y.index[20]


@pytest.mark.parametrize("factor", [1e-6, 1e-4, 1e4, 1e6])
@pytest.mark.parametrize("model", [Marst(1, 1), Marst(2, 2), Mar(1, 1)], ids=lambda model: model.title)
def test_units_change_only_the_scale_parameters(model, factor):
    y = Marst(1, 1).simulate(TRUTH, 300, seed=4) if isinstance(model, Marst) else model.simulate(MAR, 300, 4)
    fit, scaled = model.fit(y), model.fit(factor * y)
    units = np.where(np.isin(fit.names, ["delta", "const", "sigma"]), factor, 1)
    np.testing.assert_allclose(scaled.params / units, fit.params, rtol=1e-5, atol=1e-6)
    np.testing.assert_allclose(scaled.std_errors / units, fit.std_errors, rtol=1e-4)
    assert scaled.loglik + fit.nobs * np.log(factor) == pytest.approx(fit.loglik, abs=1e-7)
    for horizon in (1, 3):
        quantiles = [result.forecast(horizon).quantile([0.05, 0.5, 0.95]) for result in (fit, scaled)]
        np.testing.assert_allclose(quantiles[1] / factor, quantiles[0], rtol=1e-4)


@pytest.mark.parametrize(
    ("family", "truth"), [(Marst, {**TRUTH, "psi2": -0.4}), (Mar, {**MAR, "psi2": -0.4})]
)
def test_selection_finds_the_order_on_common_dates(family, truth):
    selection = family.select(family(1, 2).simulate(truth, 800, seed=5), (3, 3))
    table = selection.table
    assert selection.order == (1, 2)
    assert (len(table), table["nobs"].nunique()) == (16, 1)
    sizes = [len(family(r, s).names) for r, s in table.index]
    np.testing.assert_allclose(table["bic"], -2 * table["loglik"] + np.log(table["nobs"]) * sizes)


def test_a_search_cut_short_says_so():
    fit = Marst(1, 1).fit(Marst(1, 1).simulate(TRUTH, 300, seed=6), max_iterations=2)
    assert not fit.converged
    assert "did not converge" in fit.warnings[0]


@pytest.mark.parametrize(
    ("y", "message"),
    [
        (np.full(100, 3.0), "constant: all 100 values are 3"),
        (np.r_[np.zeros(4), 19.68, np.zeros(134)], "almost constant: 138 of its 139 values are 0"),
        (0.1 * np.arange(100), "a straight line"),
        (np.r_[np.arange(50.0) ** 2, np.nan], "nan at position 50"),
        (np.zeros((50, 2)), "one dimension"),
        (["a"] * 50, "must hold numbers"),
    ],
)
def test_bad_series_are_refused_with_their_cause(y, message):
    with pytest.raises(DataError, match=message):
        Marst(1, 1).fit(y)


def test_a_short_series_is_told_how_many_rows_it_needs():
    with pytest.raises(TooShortError, match=r"MARST\(1,1\) needs at least 23 observations, but there are 1"):
        Marst(1, 1).fit([1.0])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"psi1": 1.2}, "unit circle"),
        ({"alpha": 3}, "not admissible"),
        ({"sigma": 0}, "sigma must exceed"),
        ({"x": 1}, "takes delta, alpha"),
    ],
)
def test_parameters_outside_the_model_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        Marst(1, 1).fix(np.arange(30.0) ** 2, {**TRUTH, **change})


def test_threads_give_the_same_bits():
    samples = [Marst(1, 1).simulate(TRUTH, 200, seed) for seed in range(6)]

    def median(y):
        return Marst(1, 2).fit(y).forecast(3).quantile(0.5)

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(median, samples)) == list(map(median, samples))


def test_results_draw_themselves():
    fit = Marst(1, 1).fit(Marst(1, 1).simulate(TRUTH, 100, seed=7))
    drawn = [line.get_ydata() for line in fit.plot().axes[0].lines]
    assert any(np.allclose(values, fit.trend) for values in drawn if len(values) == 100)
    assert len(fit.forecast().plot().axes) == 1
    assert len(Mar(1, 1).fit(fit.bubble).plot().axes) == 3
