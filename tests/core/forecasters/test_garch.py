import numpy as np
import pytest
from arch import arch_model
from arch.data import crude
from arch.univariate import ARX, GARCH, StudentsT
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from foreshock.core.errors import DataError, TooShortError
from foreshock.core.forecasters import garch
from foreshock.core.forecasters.garch import GarchFit, fit_garch
from foreshock.core.search.optimise import evaluate
from support.data import monthly_market

LOG_PRICES = monthly_market()["1970":"2009"].cumsum().to_numpy()


def test_the_fit_agrees_with_arch():
    ours = fit_garch(LOG_PRICES)
    theirs = arch_model(np.diff(LOG_PRICES), mean="Zero", dist="t").fit(disp="off", tol=1e-12)
    assert ours.converged
    assert [ours.omega, ours.alpha, ours.beta, ours.nu] == pytest.approx(theirs.params.tolist(), rel=1e-4)
    assert ours.log_densities.sum() == pytest.approx(theirs.loglikelihood, abs=1e-7)
    assert ours.next_variance == pytest.approx(theirs.forecast().variance.iloc[-1, 0], rel=1e-5)


def test_the_fit_with_momentum_agrees_with_archs_ar_1():
    y = np.log(crude.load()["Brent"].to_numpy()) * 100
    ours = fit_garch(y, momentum=True)
    changes = np.diff(y)
    model = ARX(changes, lags=1, constant=False, volatility=GARCH(), distribution=StudentsT())
    theirs = model.fit(
        disp="off", tol=1e-12, backcast=np.average(changes[1:76] ** 2, weights=0.94 ** np.arange(75))
    )
    estimates = [ours.phi, ours.omega, ours.alpha, ours.beta, ours.nu]
    assert estimates == pytest.approx(theirs.params.tolist(), rel=1e-3)
    medians = [ours.forecasts((1, 3))[h].quantile(0.5) for h in (1, 3)]
    assert medians == pytest.approx(
        y[-1] + theirs.forecast(horizon=3).mean.iloc[-1].cumsum().iloc[[0, 2]].to_numpy(), abs=1e-3
    )


@given(
    st.floats(-4, 1), st.floats(0.02, 0.9), st.floats(0.02, 0.98), st.floats(0.02, 0.45), st.floats(-0.9, 0.9)
)
def test_the_gradient_agrees_with_finite_differences(log_omega, alpha, share, inverse_nu, phi):
    changes, step = np.diff(LOG_PRICES[:150]) / 4, 1e-6
    points = np.array([log_omega, alpha, share, inverse_nu, phi]) + step * np.vstack(
        [np.zeros(5), np.eye(5), -np.eye(5)]
    )
    room = np.empty(len(changes) + 1), np.empty((5, len(changes)))
    values, gradients = evaluate(
        lambda search: garch._drive(search, changes, np.roll(changes, 1), 1.3, *room), points
    )
    assert gradients[0] == pytest.approx((values[1:6] - values[6:]) / (2 * step), rel=1e-5, abs=1e-7)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_forecasts_do_not_depend_on_units(unit):
    plain, scaled = (fit_garch(y).forecasts((1, 6), seed=3) for y in (LOG_PRICES, unit * LOG_PRICES))
    for horizon in (1, 6):
        assert scaled[horizon].quantile([0.05, 0.7]) / unit == pytest.approx(
            plain[horizon].quantile([0.05, 0.7])
        )


def test_two_steps_agree_with_integration_over_the_first():
    fit = GarchFit(0.2, 0.5, 0.4, 5, True, np.empty(0), last_value=10, next_variance=2)
    scale = np.sqrt(3 / 5)

    def below(x):
        first = np.linspace(-80, 80, 32_001)
        second = stats.t.cdf(x - 10 - first, 5, scale=scale * np.sqrt(0.2 + 0.5 * first**2 + 0.4 * 2))
        return integrate.trapezoid(stats.t.pdf(first, 5, scale=scale * np.sqrt(2)) * second, first)

    points = [5, 8, 10.5, 13]
    three_errors = 3 * np.sqrt(0.25 / garch.PATHS) / 2
    assert fit.forecasts((2,))[2].cdf(points) == pytest.approx([below(x) for x in points], abs=three_errors)


def test_a_horizon_does_not_depend_on_the_others_asked_for():
    fit = fit_garch(LOG_PRICES)
    assert fit.forecasts((3,))[3].quantile(0.1) == fit.forecasts((1, 2, 3, 6))[3].quantile(0.1)


def test_series_without_a_likelihood_are_refused():
    with pytest.raises(TooShortError, match="at least 21"):
        fit_garch(LOG_PRICES[:15])
    with pytest.raises(DataError, match="almost constant"):
        fit_garch([0] * 4 + [19.68] + [0] * 134)
