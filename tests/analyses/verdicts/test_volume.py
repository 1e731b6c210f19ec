from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from foreshock.analyses.verdicts.noncausality_verdict import Evidence, cautions, judge
from foreshock.config import ConfigError
from foreshock.core import Lad
from foreshock.core.stattests.sign_flips import FlippedOutcome
from foreshock.storage import Batch, Store
from foreshock.tasks.run.analyse import analyse
from support.data import volume
from support.studies import settings_of

AS_OF = date(2010, 1, 1)


def rows_of(values, kind="volume", as_of=AS_OF, **keys):
    keys["volume"] = {"bootstrap": 100} | keys.get("volume", {})
    keys.setdefault("analyses", ["noncausality", "stable_arma", "lad"])
    return analyse(values, settings_of(kind, **keys), as_of)


def table(rows, name):
    return pd.DataFrame([row for table_name, row in rows if table_name == name])


def dated(values):
    return pd.Series(values, pd.bdate_range("2000-01-03", periods=len(values)))


def simulated(ar1, alpha, nobs=400):
    return dated(
        Lad(1).simulate({"ar1": ar1, "alpha": alpha, "beta": 0, "sigma": 0.01, "mu": 0}, nobs, seed=1)
    )


def test_wal_mart_fills_the_tables(tmp_path):
    rows = rows_of(volume("WMT", "2003-12-01", "2004-12-31"), volume={"order": 2}, verdicts="paper")
    batch, store = Batch(), Store.create(tmp_path / "store")
    batch.results("x", AS_OF, rows)
    store.commit(batch)

    assert {row["status"] for row in store.rows("SELECT status FROM analysis_status")} == {"ok"}
    [verdict] = store.rows("SELECT * FROM latest_verdicts")
    assert (verdict["question"], verdict["verdict"]) == ("noncausality", "noncausal")
    assert "AR(2) with stable errors (alpha = 1.83) and 1 noncausal root" in verdict["detail"]
    best = store.frame("SELECT * FROM parameters WHERE mode_rank = 1").set_index(["model", "name"])
    expected = {("yule_walker", "eta1"): 0.4456, ("stable_ar", "psi1"): -0.290, ("stable_arma", "b1"): 0.338}
    assert best["estimate"][list(expected)].to_dict() == pytest.approx(expected, abs=1e-3)
    for key in [("stable_allpass", "theta1"), ("stable_ar", "psi1"), ("stable_arma", "a1"), ("lad", "phi1")]:
        assert best["ci_low"][key] < best["estimate"][key] < best["ci_high"][key]
    assert "unproven" in best["note"]["lad", "phi1"]
    assert not store.rows("SELECT * FROM parameters WHERE std_error IS NULL AND note IS NULL")
    chosen = store.rows("SELECT model, spec FROM order_selection WHERE selected ORDER BY model")
    assert [tuple(row.values()) for row in chosen] == [
        ("lad", "(1,1,0,0)"),
        ("stable_ar", "(1,1)"),
        ("yule_walker", "(2)"),
    ]
    roots = store.frame("SELECT real FROM roots WHERE model = 'stable_ar' ORDER BY modulus")
    assert roots["real"].tolist() == pytest.approx([-0.290, 1 / 0.683], abs=2e-3)
    assert len(store.rows("SELECT * FROM autocorrelations")) == 4 * 3 * 20
    assert (
        len(store.rows("SELECT * FROM tests WHERE test IN ('jarque_bera', 'mcleod_li') AND p_value >= 0"))
        == 8
    )


def test_wal_mart_at_the_order_of_aic_is_inconclusive_and_points_to_the_next():
    [verdict] = table(
        rows_of(volume("WMT", "2003-12-01", "2004-12-31"), analyses=["noncausality"], verdicts="paper"),
        "verdicts",
    ).itertuples()
    assert verdict.verdict == "inconclusive"
    assert "The methods disagree" in verdict.detail
    assert "volume = { order = 2 }" in verdict.detail


@pytest.mark.parametrize(
    ("ar1", "alpha", "expected", "words"),
    [
        (0.5, 0.8, "causal", "no sign"),
        (2.0, 0.8, "noncausal", "1 noncausal root"),
        (0.5, 1.5, "causal", "no sign"),
        (2.0, 1.5, "noncausal", "1 noncausal root"),
        (2.0, 2.0, "inconclusive", "too light"),
        (0.0, 1.5, "none", "order is 0"),
    ],
)
def test_any_kind_of_series_gets_the_verdict(ar1, alpha, expected, words):
    rows = rows_of(
        simulated(ar1, alpha), "sea_level", analyses=["noncausality", "lad"], volume={"max_order": 1}
    )
    [verdict] = table(rows, "verdicts").itertuples()
    assert (verdict.verdict, words in verdict.detail) == (expected, True)
    assert set(table(rows, "analysis_status")["status"]) == {"ok"}


def test_results_depend_on_neither_units_nor_later_data():
    series = np.exp(simulated(2.0, 1.5))
    as_of, changed = series.index[299].date(), 1e4 * series
    changed.iloc[300:] = changed.iloc[300:].to_numpy()[::-1]
    one, other = (rows_of(values, as_of=as_of, volume={"max_order": 2}) for values in (series, changed))
    for name in ("parameters", "tests", "verdicts", "roots"):
        pd.testing.assert_frame_equal(table(one, name), table(other, name), rtol=1e-3, atol=1e-5)


def test_lad_takes_a_moving_average_part():
    series = dated(
        Lad(1, 1).simulate({"ar1": 0.5, "ma1": 2, "alpha": 1.2, "beta": 0, "sigma": 1, "mu": 0}, 400, 2)
    )
    roots = table(rows_of(series, "sea_level", analyses=["lad"], volume={"lad_order": [1, 1]}), "roots")
    assert dict(zip(roots["polynomial"], roots["real"], strict=True)) == pytest.approx(
        {"ar": 2, "ma": -0.5}, abs=0.1
    )


@pytest.mark.parametrize(
    ("values", "status", "words"),
    [
        (np.arange(1.0, 13), "skipped", "needs at least"),
        (np.full(100, 5.0), "failed", "constant"),
        ([1] * 4 + [19.68] + [1] * 134, "failed", "constant"),
    ],
)
def test_an_unusable_series_is_named_as_such(values, status, words):
    statuses = table(rows_of(dated(np.array(values, dtype=float))), "analysis_status")
    assert statuses["status"].tolist() == [status] * 3
    assert statuses["message"].str.contains(words).all()


def test_too_few_replicates_are_a_configuration_error():
    with pytest.raises(ConfigError, match="bootstrap"):
        rows_of(simulated(0.5, 1.5), volume={"bootstrap": 10})


CLEAR = Evidence(
    order=2, by_intervals=1, by_likelihood=1, by_lad=1, lead=9, screen_p=0.001, alpha=1.6, normality_p=0
)


@pytest.mark.parametrize(
    ("change", "expected", "words"),
    [
        ({"by_lad": 0}, "noncausal", "disagree on the number"),
        ({"screen_p": 0.4}, "noncausal", "But the residuals of the causal Yule-Walker fit look independent"),
        (
            {"flipped": FlippedOutcome("", 3, None, None, robust_p_value=0.2)},
            "inconclusive",
            "spells of volatility",
        ),
        ({"lead": 1}, "inconclusive", "leads the causal one by 1.0"),
        ({"lead": 1}, "inconclusive", "may be noncausal, but not by a clear margin"),
        ({"by_likelihood": 0, "lead": -1}, "inconclusive", "The methods disagree on this"),
        ({"by_intervals": 0, "lead": 1}, "causal", "no clear sign"),
        ({"by_intervals": 0}, "inconclusive", "intervals find 0 noncausal roots"),
        ({"by_intervals": 0, "lead": 1}, "causal", "the stable likelihood 1"),
        ({"normality_p": 0.3}, "inconclusive", "too light"),
        ({"alpha": 0.4}, "inconclusive", "No stable law fits"),
        ({"converged": False}, "noncausal", "did not converge"),
        ({"adequate": False}, "noncausal", "do not look independent"),
    ],
)
def test_the_verdict_states_its_doubts(change, expected, words):
    evidence = replace(CLEAR, **change)
    verdict, reasons = judge(evidence)
    detail = " ".join((reasons, *cautions(evidence)))
    assert verdict == expected
    assert words in detail
    assert words not in judge(CLEAR)[1]
