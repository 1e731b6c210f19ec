from datetime import date

import numpy as np
import pandas as pd
import pytest

from foreshock.analyses.prices.bubble import bubble
from foreshock.analyses.prices.marst import marst_fit, marst_reading
from foreshock.core import Marst
from support.data import nickel
from support.studies import monthly, rows_of, study_of

KEYS = {"transform": "none", "verdicts": "paper", "marst": {"order": [1, 1], "horizons": [1]}}
CALM = {"delta": 0, "alpha": 0.1, "phi1": 0.3, "psi1": 0.85, "sigma": 1, "nu": 3}


def inflating(sign=1):
    """A MARST path whose last values run up to one large shock."""
    return monthly(500 + Marst(1, 1).simulate(CALM, 300, seed=1) + sign * 150 * 0.85 ** np.arange(300)[::-1])


def verdict(tables):
    (row,) = tables["verdicts"]
    assert row["question"] == "bubble"
    return row["verdict"], row["detail"]


@pytest.mark.parametrize(
    ("sign", "shape", "direction"), [(1, "a bubble", "up"), (-1, "a downward bubble", "down")]
)
def test_both_methods_see_a_bubble_while_it_inflates(sign, shape, direction):
    tables = rows_of(inflating(sign), analyses=["marst", "bubble"], **KEYS)
    word, detail = verdict(tables)
    assert word == "active"
    assert f"MARST(1,1) finds {shape}" in detail
    assert f"next observation is {tables['forecasts'][0]['p_crash']:.0%}" in detail
    assert "BSADF test agrees: it finds an explosive move (p < 0.001)" in detail
    episode = tables["bubble_episodes"][-1]
    assert (episode["direction"], episode["ongoing"]) == (direction, True)


def test_nickel_is_a_bubble_in_april_2007_and_not_in_2015():
    peak, calm = (
        rows_of(nickel(), pd.Timestamp(day), analyses=["bubble"], **KEYS)
        for day in ("2007-04-30", "2015-04-30")
    )
    assert (verdict(peak)[0], verdict(calm)[0]) == ("active", "none")
    assert peak["tests"][0]["p_value"] < 0.01 < 0.1 < calm["tests"][0]["p_value"]
    episode = calm["bubble_episodes"][-1]
    assert episode["start_date"] == peak["bubble_episodes"][-1]["start_date"]
    assert episode["start_date"] < date(2007, 1, 1) < episode["end_date"] < date(2007, 8, 1)


def test_a_model_without_a_lead_allows_no_bubble_and_the_test_may_disagree():
    word, detail = verdict(rows_of(inflating(), analyses=["bubble"], **KEYS | {"marst": {"order": [1, 0]}}))
    assert word == "none"
    assert "has no lead" in detail
    assert "BSADF test disagrees" in detail


def test_the_verdict_admits_a_search_that_stopped_early():
    study = study_of(inflating(), **KEYS)
    study._shared[marst_fit, ()] = Marst(1, 1).fit(study.sample.values, max_iterations=1)
    assert "did not converge" in dict(bubble(study))["verdicts"]["detail"]


def test_the_verdict_admits_a_rival_mode_that_disagrees():
    study = study_of(inflating(), **KEYS)
    assert "opposite verdict" not in dict(bubble(study))["verdicts"]["detail"]
    study.shared(marst_reading)["contested"] = True
    assert "opposite verdict" in dict(bubble(study))["verdicts"]["detail"]


def test_the_verdict_admits_gaussian_errors():
    prices = monthly(500 + Marst(1, 1).simulate(CALM | {"nu": 1e6}, 600, seed=2))
    assert "nearly Gaussian" in verdict(rows_of(prices, analyses=["bubble"], **KEYS))[1]


def test_the_verdict_admits_a_unit_slip():
    prices = inflating()
    prices.iloc[-1] *= 100
    assert "likely unit slip" in verdict(rows_of(prices, analyses=["bubble"], **KEYS))[1]


def test_a_series_too_short_for_the_test_still_gets_a_verdict():
    tables = rows_of(inflating()[:28], analyses=["bubble"], **KEYS)
    assert "no second opinion: the BSADF test needs at least 32" in verdict(tables)[1]
    assert "statistic" not in tables["tests"][0]
