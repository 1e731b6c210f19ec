import numpy as np
import pytest
from scipy import stats

from foreshock.core import Marst
from support.benchmarks import load
from support.data import nickel

paper = load("replication.blasques_koopman_mingoli")
orders = load("replication.blasques_orders")
alternatives = load("replication.blasques_alternatives")
Effort = load("replication.harness").Effort


def test_every_method_recovers_the_coefficients_unless_the_trend_breaks():
    means = {figure.label: figure.ours for figure in paper.detrending(Effort(share=0.04)).figures}
    smooth = {label: mean for label, mean in means.items() if not label.startswith("breaks")}
    assert len(smooth) == 12
    assert smooth == pytest.approx(dict.fromkeys(smooth, 0.6), abs=0.05)
    assert means["random walk: HP, then MAR, ψ"] < means["random walk: MARST, ψ"]
    assert means["breaks: HP, then MAR, φ"] < means["breaks: cubic, then MAR, φ"]


def test_no_order_fits_nickel_worse_than_one_nested_in_it():
    gains = {figure.label.removesuffix(": gain"): figure.ours for figure in orders.table_1().figures}
    assert 0 < gains["(2,3)"] <= gains["(4,3)"] <= gains["(4,4)"]
    assert 0 < gains["(4,2)"] <= gains["(4,3)"]


def test_the_printed_criteria_agree_with_the_printed_likelihoods():
    figures = orders.criteria().figures
    assert [figure.ours for figure in figures] == pytest.approx(
        [figure.paper for figure in figures], abs=0.015
    )
    assert [figure.extra[0] for figure in figures] == ["200"] * 5 + ["500"] * 5


@pytest.mark.parametrize(("change", "expected"), [(-9, 0.98), (0, 0.38), (9, 0.78)])
def test_the_brier_score_of_a_fall_a_flat_month_and_a_rise(change, expected):
    y = np.array([0, 1, 0, 1, 0, change], dtype=float)
    assert alternatives.brier(y, 1, lambda past: lambda edges: np.array([0.2, 0.7])) == pytest.approx(
        expected
    )


def plain_cdf(y, params):
    """MARST(1,1) one step on: the paper's filter, and the stationary law of u as a fixed point on a grid."""
    delta, alpha, phi, psi, sigma, nu = params
    trend = [*y[:3], y[2] + delta]
    for t in range(3, len(y)):
        older, middle, newest = y[t - 2 : t + 1] - trend[-3:]
        trend.append(delta + trend[-1] + alpha * (middle - phi * older - psi * (newest - phi * middle)))
    u = (newest - phi * middle) / sigma
    grid, step = np.linspace(-100, 100, 801, retstep=True)
    transition, stationary = step * stats.t.pdf(grid[:, None] - psi * grid, nu), stats.t.pdf(grid, nu)
    for _ in range(400):
        stationary = transition @ stationary
    weights = stats.t.pdf(u - psi * grid, nu) * stationary
    below = (np.cumsum(weights) - weights / 2) / weights.sum()
    return lambda x: np.interp((x - trend[-1] - phi * newest) / sigma, grid, below)


@pytest.mark.parametrize("origin", ["2006-12", "2007-03", "2007-05", "2007-09", "2015-06"])
def test_forecasts_of_log_nickel_match_a_plain_calculation(origin):
    # In 2007 u lies over 20 scales out, so the forecast rests on the far tail of its stationary law.
    prices = nickel()[:origin].to_numpy()
    edges = np.log(prices[-1] + np.diff(prices).std(ddof=1) * np.array([-1, 1]))
    fit = Marst(1, 1).fit(np.log(prices))
    assert fit.forecast(1).cdf(edges) == pytest.approx(
        plain_cdf(np.log(prices), fit.params)(edges), abs=0.002
    )
