"""Small seeded runs of the three studies of infinite variance."""

import numpy as np
import pytest

from support.benchmarks import load

Effort = load("replication.harness").Effort


def test_nyholm_s_table_3_1():
    figures = load("replication.nyholm_stable").table(Effort(share=0.012)).figures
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


@pytest.mark.parametrize("table", ["Table 1: AR(1)", "Table 2: MA(1)", "Table 3: ARMA(1,1)"])
def test_wu_s_tables_with_cauchy_errors(table):
    wu = load("replication.wu")
    figures = list(wu.cell(Effort(share=0.06), wu.TABLES[table][1], wu.ALPHAS.index(1.0)))
    assert [figure.label for figure in figures if figure.differs] == []
    assert figures[1].ours < figures[3].ours / 2  # LAD's deviation against that of least squares


def test_wu_s_microsoft():
    figures = {figure.label: figure for figure in load("replication.wu").microsoft_volume().figures}
    for label in ("noncausal roots", "psi1", "psi2", "psi3", "errors, alpha"):
        assert figures[label].ours == pytest.approx(figures[label].paper, abs=0.021)
