"""Small versions of `python -m benchmarks.verdicts`. They catch a broken verdict, not a point too many."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

from support.benchmarks import load

rates, episodes = load("verdicts.rates"), load("verdicts.episodes")
COUNTS = {"bubbles": 10, "returns": 8, "volume": 8}


@pytest.mark.parametrize("question", COUNTS)
def test_series_with_nothing_to_find_seldom_get_a_finding(question):
    nulls = [case for case in rates.cases()[question] if case.at_most]
    found = [ours for case in nulls for ours, _ in case.findings(COUNTS[question], seed=0)]
    assert sum(found) <= binom.ppf(0.95, len(found), nulls[0].at_most)


@pytest.mark.parametrize("question", ["returns", "volume"])
def test_what_is_there_is_found(question):
    [case] = [case for case in rates.cases()[question] if case.at_least]
    assert sum(ours for ours, _ in case.findings(8, seed=0)) >= binom.ppf(0.05, 8, case.at_least)


def test_bubbles_that_triple_the_price_are_called_before_their_peak():
    tripled = [row for row in episodes.power_rows(6, seed=0) if row[1] == "× 3"]
    assert all(float(row[2].split()[0]) > 60 and int(row[3]) >= 1 for row in tripled)


def test_an_episode_is_measured_from_its_call():
    prices = pd.DataFrame(
        {"ore": [10.0, 20, 30, 40, 25] + [20] * 30}, pd.date_range("2000", periods=35, freq="ME")
    )
    [row] = episodes.episodes(
        prices, pd.DataFrame({"ore": np.isin(range(35), [1, 2])}, prices.index)
    ).to_dict("records")
    assert [row[key] for key in ("called", "months", "to peak", "rise", "fall")] == ["2000-02", 2, 2, 1, -0.5]
