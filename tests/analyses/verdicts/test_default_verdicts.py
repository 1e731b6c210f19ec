import numpy as np
import pandas as pd
import pytest
from arch.data import sp500

from foreshock.analyses.prices.bubble import bubble
from foreshock.analyses.prices.marst import marst_fit
from foreshock.core import Marst
from foreshock.report.wording import first_sentence
from support import data
from support.benchmarks import load
from support.studies import monthly, rows_of, study_of
from support.volumes import EXPIRY, log_volume

made = load("verdicts.series")
BOOM = made.marst_bubble(np.random.default_rng(1), psi=0.85, size=3, peak=290)
VOLUME = sp500.load()["Volume"].astype(float)
QUICK = {"kind": "volume", "analyses": ["noncausality", "lad"]}


def bubble_tables(prices, **keys):
    return rows_of(prices, analyses=["bubble"], **keys)


def test_a_bubble_says_since_when_and_how_far_the_price_has_come():
    prices = BOOM.iloc[:291]
    tables = bubble_tables(prices)
    [row], [verdict] = tables["bubbles"], tables["verdicts"]
    start = prices[pd.Timestamp(row["start_date"])]
    assert (verdict["verdict"], verdict["method"]) == ("active", "robust")
    assert first_sentence(verdict["detail"]) == (
        f"A bubble since {row['since']}: the price has gone from {start:.4g} on {row['start_date']} to "
        f"{prices.iloc[-1]:.4g}, a rise of {100 * (prices.iloc[-1] / start - 1):.0f} %."
    )
    called = [
        bubble_tables(prices[:day])["bubbles"][0]["active"] for day in prices[: str(row["since"])].index[-2:]
    ]
    assert called == [False, True]
    assert [test["test"] for test in tables["tests"]] == ["bsadf", "bsadf_watch"]


def test_the_crash_after_a_bubble_is_none():
    assert [bubble_tables(BOOM.iloc[:end])["verdicts"][0]["verdict"] for end in (292, 293, 300)] == [
        "none"
    ] * 3


@pytest.mark.parametrize(("alpha", "words"), [(0, "only a straight line"), (0.05, "by its trend")])
def test_marst_sizes_a_bubble_only_against_a_trend_that_moves(alpha, words):
    study = study_of(BOOM.iloc[:291])
    params = {"delta": 0, "alpha": alpha, "phi1": 0.3, "psi1": 0.85, "sigma": 0.02, "nu": 3}
    study._shared[marst_fit, ()] = Marst(1, 1).fix(study.sample.values, params)
    assert words in dict(bubble(study))["verdicts"]["detail"]


def test_the_bubble_test_sees_a_series_without_its_cycle():
    cycle = np.exp(0.5 * np.sin(2 * np.pi * np.arange(291) / 12))
    prices = BOOM.iloc[:291] * cycle
    with_cycle, without = (bubble_tables(prices, seasons=flag)["verdicts"][0] for flag in (False, None))
    assert (with_cycle["verdict"], without["verdict"]) == ("none", "active")
    assert "annual cycle was taken out" in without["detail"]


def test_a_short_series_gets_no_bubble_and_the_reason():
    [verdict] = bubble_tables(monthly(BOOM.to_numpy()[:28]))["verdicts"]
    assert verdict["detail"].startswith("No bubble can be called: the BSADF test needs at least 32")


def test_the_steps_of_a_price_fixed_by_contract_are_no_bubble():
    [verdict] = bubble_tables(monthly(np.repeat([14.0, 13, 12, 12.3, 12.7, 13.1, 13.6, 14.5], 12)[:85]))[
        "verdicts"
    ]
    assert verdict["detail"].startswith("No bubble can be called: the price was often fixed")


def test_the_market_keeps_its_statistics_and_loses_its_verdict():
    returns = data.monthly_market()["1947":"2007"]
    ours, papers = (rows_of(returns, kind="return", verdicts=method) for method in ("robust", "paper"))
    assert [tables["verdicts"][0]["verdict"] for tables in (ours, papers)] == ["none", "nonlinear"]
    detail = ours["verdicts"][0]["detail"]
    assert first_sentence(detail) == "The size of the moves is predictable, and their direction isn't."
    assert "The papers' own tests say nonlinear" in detail
    tests = pd.DataFrame(ours["tests"])
    assert tests.dropna(subset="robust_p_value")["test"].tolist() == ["q_ac", "lr_ap", "lr_iid_ap"]
    kept = tests[tests["test"] != "clustering"].drop(columns="robust_p_value").reset_index(drop=True)
    pd.testing.assert_frame_equal(kept, pd.DataFrame(papers["tests"]))


@pytest.mark.parametrize("exchange", [None, "XNYS"])
def test_the_calendar_explains_the_noncausality_of_index_volume(exchange):
    if exchange:
        pytest.importorskip("exchange_calendars")
    tables = rows_of(VOLUME, **QUICK, volume={"bootstrap": 200, "exchange": exchange})
    [verdict] = tables["verdicts"]
    assert verdict["verdict"] != "noncausal"
    assert "the trading calendar explains" in first_sentence(verdict["detail"])
    effects = pd.DataFrame(tables["calendar_effects"]).set_index("kind_of_day")["effect"]
    assert effects.index.is_unique
    assert effects["quarterly_expiry"] == pytest.approx(0.45, abs=0.05)
    assert effects["half_day" if exchange else "likely_half_day"] == pytest.approx(-0.64, abs=0.15)


def test_a_day_of_zero_volume_moves_no_calendar_effect_far():
    volumes = VOLUME, VOLUME.mask(VOLUME.index == "2018-01-09", 0.0)
    whole, holed = (rows_of(volume, kind="volume", analyses=["lad"]) for volume in volumes)
    [status] = holed["analysis_status"]
    assert (status["status"], status["message"]) == ("ok", "Left out 1 day of zero volume, on 2018-01-09.")
    assert [row["effect"] for row in holed["calendar_effects"]] == pytest.approx(
        [row["effect"] for row in whole["calendar_effects"]], abs=0.02
    )


@pytest.mark.parametrize(
    "keys", [{"verdicts": "paper"}, {"volume": {"calendar": False}}, {"frequency": "weekly"}]
)
def test_the_calendar_stays_in_where_it_is_not_wanted(keys):
    assert "calendar_effects" not in rows_of(VOLUME[-300:], kind="volume", analyses=["lad"], **keys)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"volume": {"exchange": "Nowhere"}}, "volume.exchange"),
        ({"frequency": "weekly", "volume": {"calendar": True}}, "needs daily data"),
    ],
)
def test_a_calendar_that_cannot_be_had_is_an_error(keys, words):
    [status] = rows_of(VOLUME, kind="volume", analyses=["lad"], **keys)["analysis_status"]
    assert (status["status"], words in status["message"]) == ("failed", True)


@pytest.mark.parametrize("years_past", [1, 5])
def test_past_the_end_of_an_exchanges_calendar_the_date_rules_go_on(years_past):
    end = pytest.importorskip("exchange_calendars").get_calendar("XSHG").bound_max()
    volume = np.exp(log_volume(str(end.year + years_past - 1), f"{end.year + years_past}-12-20"))
    tables = rows_of(volume, **QUICK, volume={"bootstrap": 50, "max_order": 1, "exchange": "XSHG"})
    words = f"XSHG in exchange_calendars ends on {end.date()}, so the date rules stand in"
    assert words in tables["verdicts"][0]["detail"]
    effects = pd.DataFrame(tables["calendar_effects"]).set_index("kind_of_day")
    assert effects["note"].str.contains(words).all()
    assert effects["effect"]["quarterly_expiry"] == pytest.approx(EXPIRY, abs=0.15)
    assert "after_holiday" in effects.index
