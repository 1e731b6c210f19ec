import numpy as np
import pytest

from support.benchmarks import load

harness, lms, nyholm = (
    load(f"replication.{name}") for name in ("harness", "lanne_meitz_saikkonen", "nyholm")
)


def by_label(section):
    return {figure.label: figure for figure in section.figures}


def test_a_rates_error_counts_both_simulations_and_marks_a_difference():
    hits = np.r_[np.ones(50), np.zeros(950), np.nan]
    near, far = (harness.rate("x", paper, hits, 1000) for paper in (0.05, 0.1))
    assert (near.ours, near.error) == pytest.approx((0.05, np.sqrt(2 * 0.05 * 0.95 / 1000)))
    assert "| x | 0.050 | 0.050 | 0.010 |" in harness.Section("t", "d", [near]).markdown()
    assert "**0.050**" in harness.Section("t", "d", [far]).markdown()


def test_table_1_in_small_matches_the_papers_rates():
    figures = lms.table_1(harness.Effort(0.005)).figures
    assert len(figures) == 72
    assert sum(figure.differs for figure in figures) <= 3
    assert np.corrcoef([[figure.paper, figure.ours] for figure in figures], rowvar=False)[0, 1] > 0.98


def test_table_2_in_small_follows_the_papers_power_curve():
    figures = [figure for figure in lms.table_2(harness.Effort(0.005)).figures if "aic" not in figure.label]
    assert np.corrcoef([[figure.paper, figure.ours] for figure in figures], rowvar=False)[0, 1] > 0.95


def test_the_bootstrap_study_runs_for_every_true_hypothesis():
    assert len(lms.bootstrap_size(harness.Effort(0.004)).figures) == 12


def test_table_3_finds_the_papers_mode_within_a_standard_error():
    figures = by_label(lms.table_3())
    for name, (estimates, errors, _, _) in lms.TABLE_3.items():
        for parameter, estimate, error in zip(("sigma", "nu"), estimates[2:], errors[2:], strict=True):
            assert abs(figures[f"{name}: {parameter}"].ours - estimate) < error
    assert abs(figures["Market: a1"].ours - 0.793) < 0.070


def test_nyholms_tests_in_small_have_their_size_and_power():
    figures = by_label(nyholm.size_and_power(harness.Effort(0.008)))

    def mean(*words):
        return np.mean(
            [figure.ours for label, figure in figures.items() if all(word in label for word in words)]
        )

    assert max(mean("DGP I,"), mean("DGP II,")) < 0.12
    assert mean("DGP III", "10,000", "q_ac") == 1
    assert mean("DGP V,", "10,000", "q_hs") > 0.8


def test_nyholms_tables_match_where_he_reports_the_same_mode():
    figures = by_label(nyholm.fitted_table("2.1", nyholm.TABLE_2_1, "2007", ""))
    assert figures["Middle 40 %: b1"].ours == pytest.approx(0.780, abs=0.092)
    decisions = by_label(nyholm.predictability_tables())
    assert (
        decisions["Mkt-RF + RF: p of `lr_iid_ap`"].ours < 0.05 < decisions["Mkt-RF + RF: p of `lr_ap`"].ours
    )
