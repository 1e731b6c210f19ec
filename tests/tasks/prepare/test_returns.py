from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from foreshock.config import series_config
from foreshock.core.errors import DataError
from foreshock.tasks.prepare.returns import NotReturnsError, is_level
from foreshock.tasks.prepare.stages import analysis_dates, prepare
from support.provider_files import awkward, walk

LATER = date(2027, 1, 1)
CUMULATIVE, PLAIN = awkward("cumulative_returns.csv"), awkward("plain_returns.csv")


def sample(values, as_of=LATER, **keys):
    return prepare(values, settings(**keys), as_of)


def settings(kind="return", **keys):
    return series_config(id="x", kind=kind, source={"type": "sample", "name": "wti"}, **keys)


@pytest.mark.parametrize(("unit", "name"), [(1, "cumulative_percent"), (100, "cumulative_decimal")])
def test_cumulative_returns_are_refused_and_the_advice_gives_the_plain_ones(unit, name):
    with pytest.raises(NotReturnsError, match=f'look like a level.*"{name}"') as refusal:
        sample(CUMULATIVE / unit)
    assert '"price"' not in str(refusal.value)
    found, expected = (
        sample(v, input=i, start="1990-01-01") for v, i in ((CUMULATIVE / unit, name), (PLAIN, "percent"))
    )
    pd.testing.assert_series_equal(found.levels, expected.levels, atol=0.002)


def test_prices_are_refused_as_returns_and_gross_returns_are_pointed_out():
    with pytest.raises(NotReturnsError, match='input = "price"'):
        sample(walk(60))
    assert 'input = "price"' in sample(1 + PLAIN / 100).notes[0]


@pytest.mark.parametrize(
    ("values", "advice"),
    [
        (
            awkward("one_negative_price.csv")[:"2026-03-16"],
            "2026-03-16 is -25; such a price has no return: add it to missing",
        ),
        (CUMULATIVE, "cumulative_percent"),
        (PLAIN, 'if the values are returns, set input = "percent"'),
    ],
)
def test_a_price_that_is_not_positive_gets_advice_that_fits_the_file(values, advice):
    with pytest.raises(DataError, match=advice):
        sample(values, input="price")


@pytest.mark.parametrize("length", [40, 120, 1000])
def test_walks_are_levels_and_smoothed_or_halted_returns_are_not(length):
    shocks = np.random.default_rng(length).standard_t(3, (200, length))
    halted = np.where(np.arange(length) < length // 2, shocks, 0)
    assert np.mean([is_level(row) for row in shocks.cumsum(axis=1)]) > 0.9
    assert not any(is_level(row) for row in (*shocks, *halted))
    assert np.mean([is_level(row) for row in lfilter([1], [1, -0.4], shocks)]) < 0.1


def test_a_weeks_volume_that_is_dated_on_its_monday_counts_once_the_week_is_over():
    weeks = walk(60, end="2024-12-16", freq="W-MON")
    lasts = [sample(weeks, date(2024, 12, day), kind="volume").last_date.day for day in (18, 22)]
    assert lasts == [9, 16]
    assert analysis_dates(weeks, settings("volume"), date(2024, 12, 16), LATER) == [date(2024, 12, 22)]
    assert sample(weeks, date(2024, 12, 16), kind="commodity").last_date.day == 16


@pytest.mark.parametrize(("freq", "deviation"), [("B", 0.003), ("B", 0.05), ("ME", 0.05), ("QE", 0.1)])
def test_decimals_are_doubted_as_percent_only_if_nobody_stated_the_unit(freq, deviation):
    days = pd.date_range(end="2019-12-31", periods=100, freq=freq)
    decimals = pd.Series(np.random.default_rng(0).normal(0, deviation, 100), days)
    assert "look like decimals" in sample(decimals, frequency="native").notes[0]
    assert sample(100 * decimals, frequency="native").notes == ()
    for unit in ("percent", "decimal"):
        assert sample(decimals, frequency="native", input=unit).notes == ()


def test_quiet_percentages_that_are_read_as_decimals_are_doubted():
    quiet = pd.Series(np.random.default_rng(0).normal(0, 0.25, 100), pd.bdate_range("2019", periods=100))
    assert "look like percent" in sample(quiet, frequency="native", input="decimal").notes[0]
