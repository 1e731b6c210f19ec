from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from foreshock.config import series_config
from foreshock.core.errors import DataError, TooShortError
from foreshock.tasks.prepare.stages import analysis_dates, outcomes, prepare
from foreshock.tasks.prepare.unit_slips import slip_positions
from support.data import imf, market, monthly_market
from support.provider_files import awkward, walk

LATER = date(2025, 6, 1)
MONTHLY = walk(60)
RETURNS = MONTHLY.diff().fillna(0)
# From Monday 3 January 2022, without Good Friday 2024, the last weekday of its month.
DAILY = walk(782, freq="B").drop(pd.Timestamp("2024-03-29"))


def settings(kind="commodity", **keys):
    return series_config(id="x", kind=kind, source={"type": "sample", "name": "wti"}, **keys)


def likely_slips(observations, kind):
    return observations.index[slip_positions(observations.to_numpy(), kind)]


def last_date(observations, as_of, **keys):
    return prepare(observations, settings(**keys), as_of).values.index[-1].date()


def test_the_market_is_compounded_to_demeaned_quarters():
    sample = prepare(monthly_market(), settings("return", start="1947-01-01", end="2007-12-31"), LATER)
    np.testing.assert_allclose(sample.values, market(), atol=1e-12)
    np.testing.assert_allclose(sample.to_level(sample.values), sample.levels)
    assert (sample.frequency, sample.target_date(2), sample.notes) == ("quarterly", date(2008, 6, 30), ())


def test_percent_decimal_and_price_give_the_same_returns():
    simple = MONTHLY.pct_change().dropna()
    inputs = {"percent": 100 * simple, "decimal": simple, "price": MONTHLY}
    expected = 100 * np.log(MONTHLY.resample("QE").last()).diff()["2021":]
    for name, observations in inputs.items():
        sample = prepare(observations, settings("return", input=name, start="2021-01-01"), LATER)
        np.testing.assert_allclose(sample.levels, expected, atol=1e-10)


def test_volume_is_the_log_of_a_window_and_a_holiday_is_no_gap():
    sample = prepare(DAILY, settings("volume"), LATER)
    assert sample.values.to_dict() == np.log(DAILY[-750:]).to_dict()
    assert (sample.frequency, sample.notes) == ("daily", ())
    assert prepare(DAILY, settings("volume"), date(2024, 12, 28)).target_date(1) == date(2024, 12, 30)


def test_sea_level_keeps_its_levels_and_its_uneven_step():
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta((9.92 * np.arange(72)).astype(int), "D")
    sample = prepare((MONTHLY - 50).set_axis(days[:60]), settings("sea_level"), LATER)
    assert list(sample.values) == list(MONTHLY - 50)
    assert abs(sample.target_date(12) - days[71].date()) <= timedelta(days=1)


def test_a_month_is_unknown_until_it_ends_whatever_date_it_bears():
    at_starts = MONTHLY.set_axis(MONTHLY.index.to_period("M").to_timestamp())
    assert last_date(at_starts, date(2024, 3, 15)) == date(2024, 2, 29)
    assert last_date(MONTHLY, date(2024, 3, 31)) == date(2024, 3, 31)
    assert last_date(MONTHLY, date(2024, 4, 9), lag_days=10) == date(2024, 2, 29)


def test_only_a_monthly_series_is_thinned_to_one_value_a_month_and_then_with_a_note():
    assert len(prepare(walk(40, freq="28D"), settings(), LATER).values) == 40
    sample = prepare(pd.concat([MONTHLY[:-1], DAILY[-5:]]), settings(), LATER)
    assert (len(sample.values), sample.levels.iloc[-1]) == (60, DAILY.iloc[-1])
    assert "several values" in sample.notes[0]


def test_only_whole_months_are_averaged():
    sample = prepare(DAILY["2022-01-12":"2024-10-30"], settings(frequency="monthly"), LATER)
    expected = DAILY.resample("ME").mean()["2022-02":"2024-09"]
    assert list(sample.levels.index) == list(expected.index)
    np.testing.assert_allclose(sample.levels, expected)


def test_a_month_that_ends_on_a_holiday_is_whole_with_the_next_observation():
    monthly = settings(frequency="monthly")
    dates = analysis_dates(DAILY, monthly, date(2024, 2, 1), date(2024, 6, 30))
    assert [f"{day:%m-%d}" for day in dates] == ["02-29", "04-01", "04-30", "05-31", "06-30"]
    assert last_date(DAILY, LATER, frequency="monthly", end="2024-03-31") == date(2024, 3, 31)


def test_a_quarter_that_lacks_a_month_is_left_out_and_named():
    sample = prepare(RETURNS.drop(pd.Timestamp("2023-05-31")), settings("return"), LATER)
    assert len(sample.values) == 19
    assert sample.notes[0].startswith("1 observation is missing, the last after 2023-03-31")


def test_a_long_gap_starts_the_sample_again_unless_max_gap_allows_it():
    gapped = MONTHLY.drop(MONTHLY["2022-01":"2022-04"].index)
    sample = prepare(gapped, settings(), LATER)
    assert sample.notes == (sample.restart,)
    assert sample.restart == (
        "The sample starts on 2022-05-31, after a gap of 4 observations, which leaves out the 24 before it; "
        "to bridge the gap, set max_gap = 4 (--max-gap 4)."
    )
    assert len(sample.values) == 32
    assert len(prepare(gapped, settings(max_gap=4), LATER).values) == 56
    assert prepare(gapped, settings(window=32), LATER).notes == ()
    with pytest.raises(TooShortError, match=r"after a gap of 4 .* max_gap = 4 .* but there are 2"):
        prepare(gapped, settings(), date(2022, 6, 30))


@pytest.mark.parametrize(
    ("freq", "before", "missing", "bridged"),
    [
        ("ME", 12, 3, True),
        ("ME", 80, 8, True),
        ("ME", 79, 8, False),
        ("ME", 400, 12, True),
        ("ME", 400, 13, False),
        ("B", 700, 25, True),
        ("B", 2000, 70, False),
    ],
)
def test_a_short_gap_does_not_discard_a_long_history(freq, before, missing, bridged):
    whole = walk(before + missing + 20, freq=freq)
    gapped = whole.drop(whole.index[before : before + missing])
    assert len(prepare(gapped, settings(), LATER).values) == 20 + before * bridged
    assert len(prepare(gapped, settings(window=30), LATER).values) == 20 + 10 * bridged
    assert len(prepare(gapped, settings(max_gap=2), LATER).values) == 20


def test_zero_volume_is_left_out_of_days_and_of_sums():
    volume = DAILY.mask(
        DAILY.index.isin([pd.Timestamp("2024-05-31"), *pd.bdate_range("2024-07-08", "2024-07-12")]), 0
    )
    daily = prepare(volume, settings("volume", window="all"), LATER)
    assert daily.levels.to_dict() == volume[volume > 0].to_dict()
    assert daily.notes == ("Left out 6 days of zero volume, the last on 2024-07-12.",)
    weekly = prepare(volume, settings("volume", frequency="weekly"), LATER)
    sums = volume.resample("W-FRI").sum()[:-1]
    assert weekly.levels.to_dict() == pytest.approx(sums[sums > 0].to_dict())
    assert weekly.notes[0] == daily.notes[0]
    assert last_date(volume, date(2024, 5, 31), kind="volume", frequency="monthly") == date(2024, 5, 31)
    with pytest.raises(TooShortError, match=r"Left out 780 days of zero volume.* there are 1"):
        prepare(changed(DAILY * 0, "2022-01-07", 19.68), settings("volume"), LATER)


def changed(values, day, value):
    return values.mask(values.index == day, value)


@pytest.mark.parametrize(
    ("observations", "keys", "message"),
    [
        (MONTHLY[:1], {}, "needs at least 10 observations, but there are 1"),
        (MONTHLY[:1], {"kind": "return"}, "whole quarterly periods needs at least 10"),
        (MONTHLY, {"start": "2030-01-01", "frequency": "annual"}, "but there are 0"),
        (MONTHLY * 0 + 7, {}, "constant: all 60 values are 7"),
        (changed(MONTHLY * 0, "2020-05-31", 19.68), {}, "log needs positive values, but 2020-01-31 is 0"),
        (changed(MONTHLY, "2024-12-31", -36.98), {}, '2024-12-31 is -36.98; .* set transform = "none"'),
        (changed(RETURNS, "2020-04-30", -100), {"kind": "return"}, "above -100 %, but 2020-04-30"),
        (MONTHLY, {"frequency": "weekly"}, '30 days apart, too far for frequency = "weekly"'),
    ],
)
def test_refusals_name_the_cause(observations, keys, message):
    with pytest.raises(DataError, match=message):
        prepare(observations, settings(**keys), LATER)


def test_outcomes_include_what_the_log_refuses():
    assert outcomes(changed(MONTHLY, "2024-12-31", -36.98), settings(), LATER).iloc[-1] == -36.98


CHOICES = st.fixed_dictionaries(
    {"frequency": st.sampled_from(["native", "weekly", "monthly"]), "lag_days": st.sampled_from([0, 3])},
    optional={"kind": st.just("volume"), "end": st.just("2024-03-31")},
) | st.just({"kind": "return", "input": "price", "frequency": "monthly"})
DATES = st.dates(date(2023, 6, 1), date(2024, 12, 20))


@given(CHOICES, DATES)
def test_nothing_after_as_of_matters(keys, as_of):
    future = pd.Series(-1.0, pd.date_range(as_of + timedelta(days=1), periods=2000, freq="ME"))
    samples = [
        prepare(series, settings(**keys), as_of)
        for series in (DAILY, pd.concat([DAILY[: str(as_of)], future]))
    ]
    assert samples[0].values.to_dict() == samples[1].values.to_dict()
    assert samples[0].notes == samples[1].notes


@given(CHOICES, st.dates(date(2024, 3, 20), date(2024, 4, 10)))
def test_analysis_dates_are_those_on_which_the_sample_grows(keys, day):
    grows = last_date(DAILY, day, **keys) > last_date(DAILY, day - timedelta(days=1), **keys)
    assert (day in analysis_dates(DAILY, settings(**keys), date(2024, 1, 1), LATER)) == grows


@pytest.mark.parametrize("factor", [100, 0.1, 1000])
def test_a_slip_is_known_on_its_own_date_and_the_way_back_is_none(factor):
    slipped = changed(MONTHLY, "2024-03-31", MONTHLY["2024-03-31"] * factor)
    assert prepare(slipped, settings(), date(2024, 2, 29)).slips == ()
    for as_of in (date(2024, 3, 31), LATER):
        assert prepare(slipped, settings(), as_of).slips == (date(2024, 3, 31),)


def test_a_days_slip_marks_its_month_and_a_slip_shows_among_signed_values():
    assert prepare(
        changed(DAILY, "2024-02-06", DAILY["2024-02-06"] * 100), settings(frequency="monthly"), LATER
    ).slips == (date(2024, 2, 29),)
    returns = changed(MONTHLY.pct_change().dropna(), "2024-03-31", 4.2)
    assert list(likely_slips(returns, "return")) == [pd.Timestamp("2024-03-31")]


def test_levels_near_zero_are_no_slips_but_a_gauge_in_other_units_is():
    assert not len(likely_slips(awkward("near_zero_level.csv"), "sea_level"))
    assert not len(likely_slips(pd.Series([*np.arange(-40.0, 0), -0.1, 1, 2]), "sea_level"))
    gauge = changed(MONTHLY + 7000, "2024-03-31", 7.05)
    assert list(likely_slips(gauge, "sea_level")) == [pd.Timestamp("2024-03-31")]


def test_real_prices_and_returns_show_no_slip():
    assert not len(likely_slips(monthly_market(), "return"))
    assert [name for name, prices in imf().items() if len(likely_slips(prices.dropna(), "commodity"))] == []
