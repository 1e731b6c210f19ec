"""Small seeded runs of the three studies of infinite variance."""

import numpy as np
import pytest
from scipy.signal import lfilter

from foreshock.core import StableAllPass
from support.benchmarks import load
from support.data import walmart

Effort = load("replication.harness").Effort


def test_nyholm_s_table_3_1():
    nyholm = load("replication.nyholm_stable")
    figures = nyholm.table(nyholm.run(Effort(share=0.012))).figures
    means = [figure for figure in figures if figure.label.endswith("mean")]
    assert len(means) == 36
    for figure, spread in zip(means, figures[1::2], strict=True):
        assert figure.ours == pytest.approx(figure.paper, abs=4 * spread.paper / np.sqrt(12)), figure.label


def test_nyholm_s_asymptotic_spreads_but_for_the_misprint():
    figures = load("replication.nyholm_stable").asymptotic().figures
    assert [figure.label for figure in figures if abs(figure.ours - figure.paper) > 0.004] == [
        "α = 0.8, β = 0.0: alpha"
    ]


def test_nyholm_s_wal_mart():
    for figure in load("replication.nyholm_stable").wal_mart().figures:
        assert figure.ours == pytest.approx(figure.paper, abs=0.012), figure.label


def test_andrews_and_davis_s_table_1():
    figures = load("replication.andrews_davis").table(Effort(share=0.02)).figures
    assert np.mean([figure.ours for figure in figures]) == pytest.approx(
        np.mean([figure.paper for figure in figures]), abs=0.14
    )


def test_andrews_and_davis_s_wal_mart():
    equation_22, steps = load("replication.andrews_davis").wal_mart()
    for figure in equation_22.figures[:7]:
        assert figure.extra[0] == pytest.approx(figure.paper, abs=0.015), figure.label
    for figure in steps.figures:
        assert figure.ours == pytest.approx(figure.paper, abs=0.07), figure.label


def test_the_plain_equation_14_gives_our_residuals():
    recipe, printed = load("replication.andrews_davis_recipe"), load("replication.andrews_davis").EQUATION_22
    fit = StableAllPass(2, centred=False).fix(walmart(), printed)
    plain = recipe.residuals(fit.params.to_numpy()[:4], walmart().to_numpy())
    assert plain == pytest.approx(fit.residuals.to_numpy(), abs=1e-10)


def test_a_replicate_of_the_paper_s_bootstrap_gives_back_its_errors():
    recipe, errors = load("replication.andrews_davis_recipe"), np.random.default_rng(0).standard_cauchy(150)
    coefficients = np.array([-0.5, 0.0, 0.3, 0.4])
    found = recipe.residuals(coefficients, recipe.series(coefficients, errors))
    # The recursion starts from zeros, and that error halves at each step.
    assert found[-100:] == pytest.approx(errors[-100:], abs=1e-9)


@pytest.mark.parametrize("table", ["Table 1: AR(1)", "Table 2: MA(1)", "Table 3: ARMA(1,1)"])
def test_wu_s_tables_with_cauchy_errors(table):
    wu = load("replication.wu")
    cells = wu.run(Effort(share=0.06), wu.TABLES[table][1], wu.ALPHAS.index(1.0))
    figures = [figure for cell in cells for figure in cell.figures()]
    assert [figure.label for figure in figures if figure.differs] == []
    assert figures[1].ours < figures[3].ours / 2  # LAD's deviation against that of least squares


@pytest.mark.parametrize("seed", range(5))
def test_least_squares_finds_the_least_of_wu_s_sums_on_a_grid(seed):
    wu, grid = load("replication.wu"), np.arange(1, 2, 0.001)
    _, y = wu.simulate({"ma1": 1.2}, 1.5, np.random.default_rng(seed))
    sums = [np.sum(lfilter([1], [1, 1 / ma1], y[::-1])[:-1] ** 2) for ma1 in grid]
    _, least_squares, _ = wu.estimate({"ma1": 1.2}, 1.5, np.random.default_rng(seed))
    assert least_squares[0] == pytest.approx(grid[np.argmin(sums)], abs=0.001)


def test_the_trim_leaves_out_a_boxplot_s_outliers_even_if_infinite():
    readings, estimates = load("replication.wu_readings"), np.array([-np.inf, 1, 2, 3, 4, 5, 6, 7, 13.0])
    assert readings.trimmed_mean(estimates, 0) == 4
    assert readings.trimmed_deviation(estimates, 0) == pytest.approx(12 / 7)
    assert readings.mean_deviation(estimates) == np.inf


def test_wu_s_microsoft():
    figures = {figure.label: figure for figure in load("replication.wu").microsoft_volume().figures}
    for label in ("noncausal roots", "psi1", "psi2", "psi3", "errors, alpha"):
        assert figures[label].ours == pytest.approx(figures[label].paper, abs=0.021)
