import pytest

from support.benchmarks import load

paper = load("replication.blasques_koopman_mingoli")
Effort = load("replication.harness").Effort


def test_every_method_recovers_the_coefficients_unless_the_trend_breaks():
    means = {figure.label: figure.ours for figure in paper.detrending(Effort(share=0.04)).figures}
    smooth = {label: mean for label, mean in means.items() if not label.startswith("breaks")}
    assert len(smooth) == 12
    assert smooth == pytest.approx(dict.fromkeys(smooth, 0.6), abs=0.05)
    assert means["random walk: HP, then MAR, ψ"] < means["random walk: MARST, ψ"]
    assert means["breaks: HP, then MAR, φ"] < means["breaks: cubic, then MAR, φ"]


def test_no_order_fits_nickel_worse_than_one_nested_in_it():
    gains = {figure.label: figure.ours for figure in paper.table_1().figures}
    assert 0 < gains["(2,3)"] <= gains["(4,3)"] <= gains["(4,4)"]
    assert 0 < gains["(4,2)"] <= gains["(4,3)"]
