from datetime import date

import numpy as np
import pytest

from foreshock.core.errors import DataError
from foreshock.tasks.prepare.stages import outcomes, prepare
from support.risk import bars
from support.studies import settings_of

CLOSE = bars(900)["close"]
RETURNS = 100 * CLOSE.pct_change().dropna()
DAY, LATER = CLOSE.index[500], date(2020, 1, 1)
NEGATIVE = CLOSE.mask(CLOSE.index == DAY, -37.63)


@pytest.mark.parametrize("fill", [lambda values: values.fillna(0), lambda values: values.ffill()])
def test_weekends_of_returns_that_were_filled_are_left_out(fill):
    settings = settings_of("return", frequency="native")
    filled = prepare(fill(RETURNS[1:].asfreq("D")), settings, LATER)
    assert filled.levels.equals(prepare(RETURNS[1:], settings, LATER).levels)


def test_a_rate_keeps_its_weekends():
    rate = CLOSE.asfreq("D").ffill()
    assert len(prepare(rate, settings_of("level"), LATER).values) == len(rate)


@pytest.mark.parametrize("keys", [{"kind": "commodity"}, {"kind": "return", "input": "price"}])
def test_one_price_without_a_log_is_left_out_with_a_note(keys):
    sample = prepare(NEGATIVE, settings_of(**keys), LATER)
    assert sample.values.equals(prepare(CLOSE.drop(DAY), settings_of(**keys), LATER).values)
    assert sample.notes == (f"Left out the price of -37.63 on {DAY.date()}, which has no log.",)


def test_on_its_own_day_there_is_no_forecast_from_the_price_before():
    with pytest.raises(DataError, match="forecasts resume with the next positive price"):
        prepare(NEGATIVE, settings_of("commodity"), DAY.date())


def test_it_stays_the_outcome_of_the_forecasts_before_it():
    assert outcomes(NEGATIVE, settings_of("commodity"), LATER)[DAY] == -37.63


def test_it_stays_in_a_sample_without_logs():
    assert prepare(NEGATIVE, settings_of("commodity", transform="none"), LATER).values[DAY] == -37.63


def test_a_price_that_is_often_negative_is_not_one_for_logs():
    with pytest.raises(DataError, match='set transform = "none"'):
        prepare(CLOSE.mask(np.arange(900) % 30 == 3, -5.0), settings_of("commodity"), LATER)
