import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from foreshock.core import DataError, watch_crash
from foreshock.core.crashes.constants import FELL, WEIGHTS
from foreshock.core.crashes.event import levels_of
from support import benchmarks
from support.data import crude


def walk(seed=0, length=200, size=0.06):
    return 50 * np.exp(np.random.default_rng(seed).normal(0, size, length).cumsum())


def mean(values, half_life):
    return np.average(values, weights=0.5 ** (np.arange(len(values))[::-1] / half_life))


def test_the_figures_are_those_of_a_plain_calculation():
    prices = crude("Brent")[:"2008-06"].to_numpy()
    y = np.log(prices)
    stretch = y[-1] - mean(y, 36)
    recent = math.log((mean(np.abs(np.diff(y)), 6) + 0.002) / 0.05)
    long_run = math.log((mean(np.minimum(np.abs(y[3:] - y[:-3]), 0.7), 120) + 0.005) / 0.1)
    terms = [1, recent, long_run, stretch, np.mean(prices[-37:-1] <= 0.6 * prices[-1]), stretch * recent]
    for model, weights in WEIGHTS.items():
        log_odds = np.dot(list(weights.values()), terms[: len(weights)])
        last = watch_crash(prices, model).iloc[-1]
        assert last["probability"] == pytest.approx(1 / (1 + math.exp(-log_odds)), rel=1e-12)
    assert last["run_up"] == pytest.approx(prices[-1] / prices[-25] - 1)
    assert last["stretch"] == pytest.approx(math.expm1(stretch))


def test_the_sentence_gives_the_chance_its_causes_and_the_record():
    row = watch_crash(crude("Brent")).loc["2008-06"].iloc[0]
    assert row["level"] == "high"
    assert f"within 24 months) is {100 * row['probability']:.0f} %" in row["detail"]
    assert f"{100 * row['stretch']:.0f} % above its average" in row["detail"]
    assert f"followed {100 * FELL['high']:.0f} % of the months rated high" in row["detail"]
    assert pd.isna(row["note"])


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from([-1.0, 0.0, 1.0]) | st.floats(1e-9, 1e9), max_size=40), st.integers(1, 160))
def test_later_prices_change_nothing_and_every_month_has_a_figure_or_a_reason(odd, cut):
    prices = np.concatenate([walk(1, 60), odd, walk(2, 100)])
    whole = watch_crash(prices)
    pd.testing.assert_frame_equal(watch_crash(prices[:cut]), whole[:cut], check_exact=True, check_dtype=False)
    refused = whole["note"].str.startswith("No probability", na=False)
    assert (whole["probability"].between(0, 1) == ~refused).all()
    assert (whole["detail"].isna() == refused).all()
    assert (whole["level"].isna() == refused).all()


def test_the_unit_of_the_price_does_not_matter():
    np.testing.assert_allclose(*(watch_crash(unit * walk())["probability"] for unit in (1, 1000)))


def test_levels_begin_at_15_and_30_percent():
    found = levels_of([0, 0.1499, 0.15, 0.2999, 0.3, 1, np.nan])
    assert found.tolist() == ["low", "low", "elevated", "elevated", "high", "high", None]


def test_a_young_series_is_refused_for_two_years_and_doubted_for_five():
    watch = watch_crash(walk())
    assert watch["probability"].first_valid_index() == 23
    assert "needs 24 monthly prices, but there are 23" in watch["note"][22]
    assert "only 59 monthly prices" in watch["note"][58]
    assert pd.isna(watch["note"][59])


def test_a_price_has_no_probability_while_it_is_fixed_or_negative():
    prices = walk()
    prices[80:110], prices[150] = prices[80], -3
    watch = watch_crash(prices)[23:]
    assert list(watch.index[watch["probability"].isna()]) == [*range(86, 116), 150]
    assert "fixed" in watch["note"][100]
    assert "not positive" in watch["note"][150]


def test_ten_years_of_inflation_are_not_read_as_a_boom():
    prices = walk(size=0.03) * 1.4 ** (np.arange(200) / 12)
    watch, calm = watch_crash(prices)[120:], watch_crash(prices, "volatility")[120:]
    assert (watch["stretch"] > 1).all()
    assert (watch["level"] == "low").all()
    assert watch["probability"].equals(calm["probability"])
    assert watch["note"].str.contains("inflation").all()
    assert watch["detail"].str.contains("from volatility alone").all()


def test_one_wrong_value_does_not_keep_the_level_high():
    prices = walk(size=0.04)
    prices[150] *= 1000
    assert (watch_crash(prices)["level"][151:] != "high").all()


@pytest.mark.parametrize(
    "dates", [pd.bdate_range("2020", periods=50), pd.period_range("2000", periods=50, freq="Q")]
)
def test_prices_that_are_not_monthly_are_refused(dates):
    with pytest.raises(DataError, match="one price a month"):
        watch_crash(pd.Series(walk(length=50), dates))


def test_an_unknown_model_is_refused():
    with pytest.raises(ValueError, match="ensemble, volatility, base_rate"):
        watch_crash(walk(), "garch")


def test_the_constants_are_what_their_script_makes_from_outcomes_up_to_2014():
    script = benchmarks.load("crash_watch.constants")
    assert script.source() == script.FILE.read_text(encoding="utf-8")
    assert script.learned_from().index.get_level_values("origin").max() == pd.Timestamp("2012-12-31")
