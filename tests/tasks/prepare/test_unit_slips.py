"""Values that leap by a power of ten and are no slips, beside some that are."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from foreshock.tasks.prepare.unit_slips import slip_positions
from support.provider_files import AWKWARD, awkward, walk


@pytest.mark.parametrize("kind", ["sea_level", "level"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_levels_zero_is_arbitrary_but_centimetres_for_metres_are_a_slip(kind, sign):
    levels = sign * awkward("level_near_zero.csv").to_numpy()
    assert slip_positions(levels, kind) == []
    levels[-1] *= 100
    assert slip_positions(levels, kind) == [len(levels) - 1]


@pytest.mark.parametrize("thinner", [1, 10])
def test_short_sundays_are_no_slips_on_whichever_day_the_file_starts(thinner):
    ticks = pd.read_csv(AWKWARD / "empty_volume_column.csv", sep="\t")["<TICKVOL>"].to_numpy(float, copy=True)
    ticks[::6] /= thinner
    assert [slip_positions(ticks[start:], "volume") for start in range(6)] == [[]] * 6
    ticks[200] = 1000 * ticks[199]
    assert slip_positions(ticks, "volume") == [200]


@pytest.mark.parametrize("factor", [0.1, 0.01, 10])
def test_a_cheap_or_dear_day_of_power_is_no_slip_but_it_is_one_in_a_share(factor):
    power = 50 * np.exp(np.random.default_rng(1).normal(0, 0.12, 100))
    share = walk(100).to_numpy(copy=True)
    for prices in (power, share):
        prices[80] = factor * prices[79]
    assert (slip_positions(power, "commodity"), slip_positions(share, "commodity")) == ([], [80])


def test_one_slip_is_no_precedent_for_the_next():
    prices = walk(100).to_numpy(copy=True)
    prices[[70, 75, 90]] *= 10
    assert slip_positions(prices, "price") == [70, 75, 90]


@given(
    st.lists(st.sampled_from([-10.0, 0, 0.1, 1, 1, 1.01, 1.02, 10, 1000]), min_size=2, max_size=40),
    st.sampled_from(["price", "volume", "level"]),
)
def test_a_later_value_changes_no_earlier_finding(values, kind):
    earlier = [row for row in slip_positions(np.array(values), kind) if row < len(values) - 1]
    found = slip_positions(np.array(values[:-1]), kind)
    # The third day in a new unit can show a volume's slip that the first did not.
    assert found == earlier or (kind == "volume" and earlier == sorted([*found, len(values) - 3]))


@pytest.mark.parametrize("factor", [100, 1 / 100, 1000])
def test_a_noisy_volume_that_stays_in_another_unit_slipped_on_the_first_day(factor):
    volumes = 1e6 * np.exp(np.random.default_rng(0).normal(0, 0.3, 80))
    volumes[69:71] = 0.7e6, 1.3e6
    volumes[70:] *= factor
    assert slip_positions(volumes[:73], "volume") == slip_positions(volumes, "volume") == [70]


def test_news_that_fades_and_the_rolls_of_a_future_are_no_slips():
    noise = np.exp(np.random.default_rng(0).normal(0, 0.1, 200))
    news = np.r_[np.ones(60), 60, 30, 12, 5, np.ones(136)]
    rolls = np.where((np.arange(200) + 35) // 40 % 2, 1, 200)
    assert slip_positions(news * noise, "volume") == slip_positions(rolls * noise, "volume") == []
