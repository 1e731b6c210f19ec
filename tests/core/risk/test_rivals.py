import numpy as np
import pytest
from arch import arch_model
from arch.data import sp500
from arch.univariate import SkewStudent
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from foreshock.core.risk import skewed_t
from foreshock.core.risk.tails import losses, sample_tails
from support.risk import bars, forecast


@pytest.fixture(scope="module")
def index():
    """The S&P 500, the position of the first day of 2018, and arch's fit to the 2,500 returns before it."""
    table = sp500.load()[["Close"]].rename(columns=str.lower)
    start = table.index.searchsorted("2018")
    returns = 100 * np.log(table["close"]).diff()[start - 2500 :]
    return table, start, arch_model(returns, o=1, dist="skewt").fit(last_obs=2500, disp="off", tol=1e-10)


def test_gjr_garch_gives_the_volatility_and_the_one_day_losses_of_arch(index):
    table, start, theirs = index
    ours = forecast(table, slice(start, None), models=["gjr_garch"])
    variances = theirs.forecast(horizon=20, start=2500).variance.to_numpy().cumsum(axis=1)
    assert ours.volatility[0, :, :, 0] == pytest.approx(np.sqrt(variances[:, [0, 4, 19]]), rel=1e-3)
    shocks = SkewStudent().ppf(np.array([0.025, 0.01, 0.975, 0.99]), theirs.params.to_numpy()[-2:])
    moves = 100 * np.expm1((theirs.params["mu"] + np.sqrt(variances[:, :1]) * shocks) / 100)
    assert ours.value_at_risk[0, :, 0] == pytest.approx(-moves[:, :2], rel=1e-3)
    assert ours.short_value_at_risk[0, :, 0] == pytest.approx(moves[:, 2:], rel=1e-3)


def test_gjr_garch_over_several_days_is_within_simulation_error_of_arch(index):
    table, _, theirs = index
    draw = SkewStudent(seed=0).simulate(theirs.params.to_numpy()[-2:])
    paths = theirs.forecast(
        horizon=20, start=table.index[-1], method="simulation", simulations=50_000, rng=draw
    )
    lost = -100 * np.expm1(paths.simulations.values[0].cumsum(axis=1)[:, [4, 19]] / 100)
    ours = forecast(table, [-1], models=["gjr_garch"], horizons=[5, 20], confidences=[0.975])
    # With 8,192 paths, either figure has a standard error of about 2.5 %.
    assert ours.value_at_risk.ravel() == pytest.approx(np.quantile(lost, 0.975, axis=0), rel=0.05)
    assert ours.expected_shortfall.ravel() == pytest.approx(
        np.sort(lost, axis=0)[-1250:].mean(axis=0), rel=0.05
    )


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(0.001, 0.49), st.floats(3, 50), st.floats(-0.6, 0.6))
def test_the_skewed_t_has_the_quantiles_of_arch_and_their_integral(level, nu, skew):
    def quantile(p):
        return SkewStudent().ppf(np.array([p]), [nu, skew])[0]

    point, integral = skewed_t.quantiles(np.array([level]), nu, skew)
    assert point[0] == pytest.approx(quantile(level), abs=1e-8)
    smooth = integrate.fixed_quad(lambda u: [6 * v**5 * quantile(level * v**6) for v in u], 0, 1, n=40)[0]
    assert integral[0] == pytest.approx(level * smooth, rel=1e-4)


def test_riskmetrics_is_a_normal_law_around_a_fading_mean_of_squares():
    table = bars(400)
    deviation = np.sqrt(5 * (np.log(table["close"]).diff() ** 2).ewm(alpha=0.06).mean().iloc[-1])
    ours = forecast(table, [-1], models=["riskmetrics"], horizons=[5], confidences=[0.99])
    z = stats.norm.ppf(0.99)
    assert ours.volatility.item() == pytest.approx(100 * deviation)
    assert ours.value_at_risk.item() == pytest.approx(-100 * np.expm1(-z * deviation))
    # The mean of a lognormal tail. Taking it in four slices is right to a part in ten thousand.
    beyond = np.exp(deviation**2 / 2) * stats.norm.cdf(deviation - z) / 0.01
    assert ours.short_expected_shortfall.item() == pytest.approx(100 * (beyond - 1), rel=1e-4)


def test_historical_simulation_takes_the_worst_of_the_last_250_days():
    table = bars(400)
    worst = np.sort(100 * table["close"].pct_change()[-250:])
    ours = forecast(table, [-1], models=["historical"], horizons=[1], confidences=[0.975, 0.98])
    assert ours.value_at_risk.ravel() == pytest.approx(-worst[[6, 4]])
    assert ours.short_value_at_risk.ravel() == pytest.approx(worst[[-7, -5]])
    means = [(worst[:6].sum() + worst[6] / 4) / 6.25, worst[:5].mean()]
    # A slice is averaged in logs, which is off by at most an eighth of its squared width.
    slices = (worst[6] - worst[0]) ** 2 / 800
    assert -ours.expected_shortfall.ravel() == pytest.approx(means, abs=slices)


def test_a_long_position_never_loses_more_than_all():
    at_risk, shortfall = losses(sample_tails(np.linspace(-9, 9, 200), np.array([0.025])))
    assert 99 < at_risk[0, 0] < shortfall[0, 0] < 100 < at_risk[0, 1] < shortfall[0, 1]
