from datetime import date
from functools import partialmethod

import numpy as np
import pandas as pd
import pytest

from foreshock.core import Marst, NoninvertibleArma
from foreshock.core.estimation.model import Model
from foreshock.tasks.run.analyse import analyse
from support import data
from support.studies import settings_of

TRUTH = {"delta": 0.05, "alpha": 0.2, "phi1": 0.5, "psi1": 0.8, "sigma": 1.0, "nu": 3.0}
PRICES = pd.Series(Marst(1, 1).simulate(TRUTH, 150, 0), pd.date_range("2000-01-31", periods=150, freq="ME"))
LEVELS = {"kind": "commodity", "transform": "none", "analyses": ["marst"]}


def tables(observations, as_of=date(2030, 1, 1), **keys):
    rows = analyse(observations, settings_of(**keys), as_of)
    found = {name: [row for table, row in rows if table == name] for name, _ in rows}
    # The decomposition is one row of arrays.
    return {name: pd.DataFrame(rows[0] if name == "decomposition" else rows) for name, rows in found.items()}


def test_the_order_is_chosen_on_the_years_before_the_last_observation():
    keys = {**LEVELS, "marst": {"max_order": [2, 2]}}
    january, june = (
        tables(PRICES, day, **keys)["order_selection"] for day in (date(2012, 1, 31), date(2012, 6, 30))
    )
    pd.testing.assert_frame_equal(
        january.drop(columns=["as_of", "origin"]), june.drop(columns=["as_of", "origin"])
    )
    assert set(june["sample_end"]) == {date(2011, 12, 31)}
    assert june.loc[june["selected"], "spec"].item() == june.loc[june["bic"].idxmin(), "spec"] == "(1,1)"


def test_a_short_series_chooses_among_smaller_orders_on_all_its_data_and_says_so():
    steady = tables(PRICES[:36], **LEVELS, marst={"max_order": [5, 5]})["order_selection"]
    assert "orders up to (1,1) only" in steady["note"][0]
    assert len(steady) == 4
    chosen = tables(PRICES[:36], **LEVELS, marst={"max_order": [5, 5], "search": "paper"})["order_selection"]
    assert chosen["note"][0].startswith("Chosen on all data")
    assert "orders up to (2,3) only" in chosen["note"][0]
    assert len(chosen) == 12


@pytest.mark.parametrize("window", [48, 100])
def test_with_a_window_the_order_is_still_chosen_once_a_year(window):
    january, june = (
        tables(PRICES, day, **LEVELS, window=window)["order_selection"]
        for day in (date(2012, 1, 31), date(2012, 6, 30))
    )
    pd.testing.assert_frame_equal(
        january.drop(columns=["as_of", "origin"]), june.drop(columns=["as_of", "origin"])
    )
    assert set(june["sample_end"]) == {date(2011, 12, 31)}
    assert set(june["nobs"]) == {window - 3}


def test_data_after_as_of_change_nothing():
    noisy, day = PRICES.where(PRICES.index <= "2009-05-31", 1e3), date(2009, 6, 15)
    keys = {**LEVELS, "analyses": ["marst", "mar", "ensemble"], "marst": {"max_order": [1, 2]}}
    found, expected = tables(noisy, day, **keys), tables(PRICES, day, **keys)
    assert set(expected["analysis_status"]["status"]) == {"ok"}
    for name, table in expected.items():
        pd.testing.assert_frame_equal(found[name], table, check_exact=True)


def test_the_rows_hold_the_fit_and_its_decomposition():
    found, fit = tables(PRICES, **LEVELS, marst={"order": [1, 1]}), Marst(1, 1).fit(PRICES)
    best = found["parameters"].query("mode_rank == 1")
    np.testing.assert_array_equal(best[["estimate", "std_error"]].T, [fit.params, fit.std_errors])
    parts = found["decomposition"]
    np.testing.assert_allclose(parts["trend"] + parts["bubble"], PRICES, atol=1e-12)
    assert parts["residual"].isna().tolist() == [True, True, *[False] * 147, True]
    assert found["components"]["bubble"].item() == parts["bubble"].iloc[-1]
    assert found["forecasts"]["target_date"].tolist() == [
        date(2012, 7, 31),
        date(2012, 9, 30),
        date(2012, 12, 31),
    ]
    assert found["tests"]["note"].str.contains("assumes independent errors").all()


def test_a_parameter_on_its_bound_is_null_with_a_reason():
    found = tables(data.nickel(), kind="commodity", analyses=["marst"], marst={"order": [1, 1]})
    best = found["parameters"].query("mode_rank == 1").set_index("name")
    assert best["std_error"].isna().to_dict() == {name: name == "alpha" for name in best.index}
    assert best.loc["alpha", "note"] == "No standard error: on its bound."
    assert found["forecasts"]["q50"][0] == pytest.approx(data.nickel().iloc[-1], rel=0.05)


def test_the_markets_verdict_gives_its_figures_and_the_wald_tests_dissent():
    verdict = tables(data.monthly_market()["1947":"2007"], kind="return", verdicts="paper")["verdicts"].iloc[
        0
    ]
    assert verdict["verdict"] == "nonlinear"
    assert "lr_ap p = 0.548, lr_iid_ap p = 0.042" in verdict["detail"]
    assert "The Wald tests disagree" in verdict["detail"]


def test_an_inadequate_model_is_called_so_with_both_orders_on_record():
    found = tables(data.monthly_market(), kind="return", verdicts="paper")
    assert found["verdicts"]["verdict"].item() == "inadequate"
    orders = found["order_selection"]
    assert orders[["spec", "selected"]].to_numpy().tolist() == [["(1,1)", False], ["(2,2)", True]]
    assert orders["nobs"].nunique() == 1


def test_daily_returns_get_a_warning_on_volatility():
    returns = pd.Series(
        np.random.default_rng(0).standard_t(5, 200), pd.bdate_range("2020-01-01", periods=200)
    )
    assert (
        "Volatility clustering"
        in tables(returns, kind="return", frequency="native", verdicts="paper")["verdicts"]["detail"].item()
    )


def test_a_lead_root_at_one_gets_a_warning():
    values = NoninvertibleArma(1, 1).simulate({"a1": 0.85, "b1": 0.999, "sigma": 1, "nu": 4}, 240, 1)
    returns = pd.Series(values, pd.date_range("1950-03-31", periods=240, freq="QE"))
    assert "a root near 1" in tables(returns, kind="return", verdicts="paper")["verdicts"]["detail"].item()


@pytest.mark.parametrize(
    "keys",
    [
        {"kind": "return"},
        {**LEVELS, "analyses": ["marst", "bubble"], "verdicts": "paper", "marst": {"order": [1, 1]}},
    ],
)
def test_an_optimiser_stopped_early_shows_in_fits_and_in_the_verdict(monkeypatch, keys):
    monkeypatch.setattr(Model, "fit", partialmethod(Model.fit, max_iterations=1))
    found = tables(PRICES.diff().dropna() if keys["kind"] == "return" else PRICES, **keys)
    assert not found["fits"]["converged"][0]
    assert "not converge" in found["verdicts"]["detail"].item()
