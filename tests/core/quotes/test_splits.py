import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from foreshock.calendars.periods import to_days
from foreshock.core.quotes.splits import find_splits
from foreshock.core.quotes.table import Quotes
from support.data import data_file
from support.risk import bars

CALM = bars(60).assign(volume=1e6)
PRICES = ["close", "open", "high", "low"]


def splits_of(table):
    columns = {name: column.to_numpy(float) for name, column in table.items()}
    return find_splits(Quotes.of(to_days(table.index), **columns))


def stepped(ratio, volume, table=CALM):
    """The last day's prices over `ratio`, and its volume times `volume`."""
    table = table.copy()
    table.loc[table.index[-1], PRICES] /= ratio
    table.loc[table.index[-1], "volume"] *= volume
    return table


def last_ratio(table):
    return np.exp(splits_of(table).steps[-1])


@pytest.mark.parametrize("ratio", [3 / 2, 2, 7, 20, 100, 1 / 8])
def test_a_usual_ratio_on_a_calm_day_is_a_split_of_the_price_and_the_shares(ratio):
    found = splits_of(stepped(ratio, ratio))
    assert found.steps.tolist() == found.share_steps.tolist() == pytest.approx([0] * 59 + [np.log(ratio)])


@pytest.mark.parametrize(("ratio", "volume"), [(3 / 2, 5), (2, 10), (5, 100), (1 / 2, 20)])
def test_the_same_step_in_a_panic_is_none(ratio, volume):
    assert last_ratio(stepped(ratio, volume)) == 1


@pytest.mark.parametrize("fall", [0.2, 0.25, 0.3, 0.45])
def test_a_fall_by_no_usual_ratio_is_none_even_if_it_is_locked_at_a_limit(fall):
    table, limit = stepped(1, 0.2), CALM["close"].iloc[-2] * (1 - fall)
    table.loc[table.index[-1], PRICES] = limit, limit, 1.001 * limit, limit
    assert last_ratio(table) == 1


def test_a_wide_bar_speaks_against_a_split():
    table = stepped(2, 2)
    table.loc[table.index[-1], "high"] *= 1.3
    assert last_ratio(table) == 1


@pytest.mark.parametrize("columns", [PRICES, ["close", "volume"]])
def test_one_witness_is_enough_only_from_two_for_one(columns):
    assert [last_ratio(stepped(ratio, ratio)[columns]) for ratio in (1.5, 2)] == pytest.approx([1, 2])


def test_closes_alone_show_no_split():
    assert last_ratio(stepped(2, 2)[["close"]]) == 1


def test_a_coin_has_none():
    assert last_ratio(stepped(2, 2, bars(60, freq="D").assign(volume=1e6))) == 1


@pytest.mark.parametrize("ratio", [100, 1 / 100, 1000])
def test_a_change_of_unit_moves_the_price_and_not_the_shares(ratio):
    found = splits_of(stepped(ratio, 1).assign(split=1))
    assert (found.steps[-1], found.share_steps[-1]) == pytest.approx((np.log(ratio), 0))


def listing(table, ratio):
    return table.assign(split=[1] * (len(table) - 1) + [ratio])


def test_a_listed_split_needs_no_usual_ratio_and_no_witness():
    assert last_ratio(listing(stepped(5 / 4, 30), 5 / 4)) == pytest.approx(5 / 4)


def test_a_listed_split_for_which_the_prices_are_adjusted_is_no_step():
    assert last_ratio(listing(CALM, 2)) == last_ratio(listing(stepped(1.2, 5), 4)) == 1


def test_a_list_rules_out_the_splits_that_it_lacks():
    assert last_ratio(listing(stepped(2, 2), 1)) == 1


NUMBERS = (
    st.sampled_from([1.0, 1.01, 2.0, 3.0, 100.0])
    | st.sampled_from([0.0, -1.0, np.nan, np.inf])
    | st.floats(1e-100, 1e100)
)


@given(st.lists(st.tuples(*[NUMBERS] * 6), min_size=1, max_size=12))
def test_any_quotes_give_finite_steps_that_no_later_day_changes(rows):
    table = pd.DataFrame(rows, CALM.index[: len(rows)], [*PRICES, "volume", "split"])
    steps = splits_of(table).steps
    assert np.isfinite(steps).all()
    np.testing.assert_array_equal(splits_of(table[:-1]).steps, steps[:-1])


def taken(panel):
    rows = pd.read_parquet(data_file(f"daily/{panel}.parquet")).drop_duplicates(["symbol", "date"])
    for symbol, table in rows.set_index(pd.to_datetime(rows["date"])).groupby("symbol", observed=True):
        falls = -np.log(table["close"]).diff()
        yield symbol, falls, splits_of(table[[*PRICES, "volume"]]).steps != 0


def test_of_all_moves_of_adjusted_us_stocks_only_a_spin_off_is_taken_for_a_split():
    found = [
        (name, str(day.date())) for name, falls, split in taken("us_stocks") for day in falls.index[split]
    ]
    assert found == [("MDLZ", "2012-10-02")]


def test_every_split_of_the_indian_stocks_is_found_and_nothing_else():
    for _, falls, split in taken("india_unadjusted"):
        np.testing.assert_array_equal(split, falls > 0.35)
