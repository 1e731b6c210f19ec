import numpy as np
import pytest
from scipy import optimize, stats

from foreshock.core import assess_predictability, exp_lm, q_ac
from support.benchmarks import load

harness, lms, nyholm = (
    load(f"replication.{name}") for name in ("harness", "lanne_meitz_saikkonen", "nyholm")
)
printed, ratios, lms_exp_lm, readings, returns = (
    load(f"replication.{name}")
    for name in ("lms_paper", "lms_likelihood_ratios", "lms_exp_lm", "exp_lm_readings", "nyholm_returns")
)


def by_label(section):
    return {figure.label: figure for figure in section.figures}


def test_a_rates_error_counts_both_simulations_and_marks_a_difference():
    hits = np.r_[np.ones(50), np.zeros(950), np.nan]
    near, far = (harness.rate("x", paper, hits, 1000) for paper in (0.05, 0.1))
    assert (near.ours, near.error) == pytest.approx((0.05, np.sqrt(2 * 0.05 * 0.95 / 1000)))
    assert "| x | 0.050 | 0.050 | 0.010 |" in harness.Section("t", "d", [near]).markdown()
    assert "**0.050**" in harness.Section("t", "d", [far]).markdown()


@pytest.fixture(scope="module")
def table_1():
    return lms.table_1(harness.Effort(0.005))


def test_table_1_in_small_matches_the_papers_rates(table_1):
    figures = table_1.figures
    assert len(figures) == 72
    assert sum(figure.differs for figure in figures) <= 3
    assert np.corrcoef([[figure.paper, figure.ours] for figure in figures], rowvar=False)[0, 1] > 0.98


def test_holding_nu_maximises_the_t5_likelihood_over_sigma_alone():
    truth, y = printed.sample((0.6, 0.6), 200, np.random.default_rng(0))
    held = ratios.with_known_nu(y, truth)
    assert [fit.params["nu"] for fit in (held.arma, held.allpass, held.iid)] == pytest.approx([5, 5, 5])
    best = optimize.minimize_scalar(lambda scale: -stats.t.logpdf(y[1:], 5, 0, scale).sum(), bounds=(0.1, 5))
    assert held.iid.loglik == pytest.approx(-best.fun)


def test_a_smaller_model_that_is_not_refitted_raises_every_ratio():
    truth, y = printed.sample((0.6, 0.6), 200, np.random.default_rng(0))
    tests = assess_predictability(y, 1, start=truth).tests
    refitted = [tests[name].statistic for name in ("lr_ap", "lr_iid_ap", "lr_iid")]
    assert (ratios.ratios_without_refit(y, truth) > refitted).all()


def test_the_lr_trials_in_small_follow_the_papers_rates(table_1):
    figures = ratios.other_fits(harness.Effort(0.01), table_1).figures
    assert len(figures) == 36
    columns = [[figure.paper, figure.ours, *figure.extra[:2]] for figure in figures]
    assert np.corrcoef(columns, rowvar=False).min() > 0.97


def test_the_default_reading_of_exp_lm_is_foreshocks():
    y = printed.sample((0.8, 0.5), 200, np.random.default_rng(0))[1]
    expected = [exp_lm(y, weighting).statistic for weighting in ("varhac_aic", "varhac_bic")]
    assert readings.Reading().statistics(y)[1:] == pytest.approx(expected)


def test_the_inferred_reading_in_small_follows_all_three_of_the_papers_columns():
    figures = lms_exp_lm.inferred_table_2(harness.Effort(0.01)).figures
    assert np.corrcoef([[figure.paper, figure.ours] for figure in figures], rowvar=False)[0, 1] > 0.95


def test_table_2_in_small_follows_the_papers_power_curve():
    figures = [figure for figure in lms.table_2(harness.Effort(0.005)).figures if "aic" not in figure.label]
    assert np.corrcoef([[figure.paper, figure.ours] for figure in figures], rowvar=False)[0, 1] > 0.95


def test_the_bootstrap_study_runs_for_every_true_hypothesis():
    assert len(lms.bootstrap_size(harness.Effort(0.004)).figures) == 12


def test_table_3_finds_the_papers_mode_within_a_standard_error():
    figures = by_label(lms.table_3())
    for name, (estimates, errors, _, _) in printed.TABLE_3.items():
        for parameter, estimate, error in zip(("sigma", "nu"), estimates[2:], errors[2:], strict=True):
            assert abs(figures[f"{name}: {parameter}"].ours - estimate) < error
    assert abs(figures["Market: a1"].ours - 0.793) < 0.070


def test_the_inferred_readings_give_table_3s_size_portfolios():
    figures = by_label(lms.table_3())
    for name in ("Bottom 30 %", "Middle 40 %", "Top 30 %"):
        for row, tolerance in (("a1", 0.004), ("b1", 0.004), ("Exp-LM, BIC", 0.013)):
            figure = figures[f"{name}: {row}"]
            assert figure.extra[0] == pytest.approx(figure.paper, abs=tolerance)
    stopped = figures["Bottom 30 %, all-pass at the paper's a1: p of `lr_iid_ap`"]
    assert stopped.extra[0] == pytest.approx(stopped.paper, abs=0.003)


def test_q_ac_from_the_hessian_meets_foreshocks_in_a_long_sample():
    truth, y = printed.sample((0.2, 0.6), 100_000, np.random.default_rng(0))
    fit = assess_predictability(y, 1, start=truth).arma
    assert returns.hessian_q_ac(fit, 5) == pytest.approx(q_ac(fit).p_value, abs=0.02)


def test_the_deciles_mode_at_one_goes_with_a_small_change_and_is_rare_in_simulation():
    for figure in returns.mode_at_one().figures:
        assert figure.ours > 0.99
        assert max(figure.extra) < 0.9
    assert max(figure.ours for figure in returns.demeaning(harness.Effort(0.03)).figures) < 0.2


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
    assert decisions["Mkt-RF: p of `lr_iid_ap`"].ours < 0.05 < decisions["Mkt-RF: p of `lr_ap`"].ours
