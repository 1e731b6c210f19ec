"""What the shown forecast says on the day of a jump."""

import numpy as np
import pandas as pd
import pytest

from foreshock.analyses.prices.forecasters.jump_note import split_of
from support.cli import foreshock
from support.provider_files import AWKWARD
from support.studies import rows_of

DAYS = pd.bdate_range(end="2019-12-31", periods=1000)
CALM = pd.Series(50 * np.exp(0.01 * np.random.default_rng(0).normal(size=1000).cumsum()), DAYS)


def nearest(prices, **keys):
    return rows_of(prices, analyses=["ensemble"], **keys)["forecasts"][0]


def read(name):
    return pd.read_csv(AWKWARD / name, index_col=0, parse_dates=True)["price"]


def test_a_broken_peg_gets_a_wide_range_around_the_new_price():
    row = nearest(read("peg_break.csv"))
    assert row["q50"] == pytest.approx(2.0038, rel=0.001)
    assert 1.8 < row["q05"] < 1.97 < 2.04 < row["q95"] < 2.2
    assert row["note"].startswith("The price jumped from 2.3575 to 2.0038 on 2026-12-18. After a jump")


def test_a_bad_tick_gets_a_range_that_shows_the_doubt_and_its_correction_is_named():
    prices = read("bad_tick.csv")
    row = nearest(prices)
    assert row["q50"] == pytest.approx(100.37, rel=0.01)
    assert row["q05"] < 85 < 118 < row["q95"]
    assert row["note"].startswith("The price jumped from 55.61 to 100.37 on 2026-12-18. After a jump")

    prices[pd.Timestamp("2026-12-21")] = 56.0
    row = nearest(prices)
    assert row["q50"] == pytest.approx(56, rel=0.01)
    assert "to 100.37 on 2026-12-18, and back on 2026-12-21. That may have been a bad value" in row["note"]


def test_analyze_names_the_jump_and_does_not_quote_marst(tmp_path):
    rows = (AWKWARD / "peg_break.csv").read_text().replace("2025-", "2014-").replace("2026-", "2015-")
    (tmp_path / "peg.csv").write_text(rows)
    said = " ".join(foreshock("analyze", "peg.csv", "--kind", "commodity", cwd=tmp_path).stdout.split())
    assert "The price jumped from 2.3575 to 2.0038 on 2015-12-18." in said
    assert "MARST alone" not in said


@pytest.mark.parametrize(
    ("keys", "when"),
    [({}, "on"), ({"transform": "none"}, "on"), ({"frequency": "weekly"}, "in the period to")],
)
def test_a_split_is_named_as_one(keys, when):
    prices = CALM[:"2019-12-27"].copy()
    prices.iloc[-1] /= 2
    row = nearest(prices, as_of=DAYS[-2], **keys)
    assert f"{when} 2019-12-2" in row["note"]
    assert "That looks like a split, 2 for 1;" in row["note"]
    assert row["q05"] < prices.iloc[-1] < row["q95"]


def test_a_split_among_returns_is_named_and_not_carried_on():
    prices = CALM.copy()
    prices.iloc[-1] = prices.iloc[-2] / 2
    row = nearest(prices, kind="return", input="price", frequency="native")
    assert row["note"].startswith(
        "The return jumped to -50.0 % on 2019-12-31. That looks like a split, 2 for 1;"
    )
    assert abs(row["q50"]) < 1


def test_a_price_that_turns_negative_gets_a_wide_range():
    prices = CALM.copy()
    prices.iloc[-1] = -37.0
    row = nearest(prices, transform="none")
    assert row["q50"] == pytest.approx(-37, abs=1)
    assert row["q95"] - row["q05"] > 25
    assert "split" not in row["note"]


def test_a_calm_price_gets_no_note():
    assert nearest(CALM[-200:])["note"] is None


@pytest.mark.parametrize(
    ("ratio", "name"),
    [
        (0.205, "a split, 5 for 1"),
        (0.66, "a split, 3 for 2"),
        (4.1, "a reverse split, 1 for 4"),
        (0.1, "a split, 10 for 1, or a change of unit"),
        (1e-6, "a change of unit by a factor of 1,000,000"),
        (1.5, None),
        (0.57, None),
        (0.85, None),
    ],
)
def test_only_the_usual_ratios_look_like_splits(ratio, name):
    assert split_of(ratio, usual=0.015) == name
