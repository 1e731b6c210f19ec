"""Valuing a book: against plain pandas, and through what providers and markets do to prices."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from foreshock.core import DataError
from foreshock.sources import read_series
from foreshock.tasks.ingest.holdings.doubts import doubts
from foreshock.tasks.run.book_hash import book_hash
from support.books import DAYS, PRICES, as_csv, frame, holdings, in_dollars, with_beside
from support.data import data_file
from support.store import vintage

LAST = DAYS[-1].date()
ONE_LIST = as_csv({120: {"AAA": 100, "BBB": 50, "CASH": 1000}})
SPLIT = 150
AFTER = pd.Series(np.arange(len(DAYS)) >= SPLIT, DAYS)
LISTED = AFTER.astype(float).diff().fillna(0) * 3 + 1
#: AAA as it traded, had it split four for one.
TRADED = PRICES["AAA"].where(AFTER, 4 * PRICES["AAA"])


def told(book, as_of=LAST):
    return {finding.rule: finding.detail for finding in doubts(book, as_of)}


def close(ours, theirs):
    np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=1e-7)


@pytest.mark.parametrize("size", ["quantity", "market_value"])
@pytest.mark.parametrize(
    "signs", [[1, 1, 1, 1], [1, 0, 0, 1], [1, -1, 1, -1]], ids=["long", "concentrated", "both"]
)
def test_values_and_profits_are_those_of_pandas_with_two_currencies_a_split_and_a_delisting(signs, size):
    prices = PRICES.assign(
        AAA=TRADED, CCC=PRICES["CCC"][: DAYS[170]], LON=PRICES["LON"].drop(DAYS[[130, 131]])
    )
    dollars = in_dollars(prices)[DAYS[100] :]
    amounts = np.random.default_rng(0).integers(50, 500, (5, 5)) * [*signs, 20]
    listed = pd.DataFrame(amounts, DAYS[100::21], ["AAA", "BBB", "CCC", "LON", "CASH"])
    listed.loc[DAYS[171] :, "CCC"] = 0
    shares = pd.DataFrame(1, dollars.index, dollars.columns).assign(AAA=np.where(AFTER, 4, 1)[100:])
    held = (listed / shares.loc[listed.index]).reindex(dollars.index).ffill() * shares
    profits = (held / shares).shift() * (dollars * shares).diff()

    written = listed if size == "quantity" else listed * dollars.loc[listed.index]
    lists = {str(day.date()): row[row != 0] for day, row in written.iterrows()}
    book = holdings(as_csv(lists, size), {**prices, "AAA": with_beside(TRADED, split=LISTED)}).book
    symbols = list(book.symbols)
    close(frame(book, "values"), (held * dollars)[symbols])
    close(frame(book, "quantities"), held[symbols])
    close(frame(book, "profits"), profits[symbols].fillna(0))
    close(frame(book, "value"), (held * dollars).sum(axis=1))
    close(frame(book, "trades"), ((held / shares).diff() * shares * dollars)[symbols].fillna(0))
    close(frame(book, "index").pct_change()[1:], (profits.sum(axis=1) / frame(book, "base").shift())[1:])


def delivered(*stretches):
    """The vintages of files that came one after the other."""
    rows = [vintage(values, date(2021, 1, number)) for number, values in enumerate(stretches, 1)]
    return sum(rows[1:], rows[0])


_BARS = {"open": TRADED, "high": 1.01 * TRADED, "low": 0.99 * TRADED}
WAYS_TO_SPLIT = {
    "listed and shown": (with_beside(TRADED, split=LISTED), {}),
    "listed and adjusted": (with_beside(PRICES["AAA"], split=LISTED), {}),
    "shown by the bars": (with_beside(TRADED, **_BARS), {}),
    "shown by the plain close": (with_beside(PRICES["AAA"], close=TRADED), {}),
    "listed and shown by the plain close": (with_beside(PRICES["AAA"], close=TRADED, split=LISTED), {}),
    "confirmed by the next list": (TRADED, {}),
    "stated": (PRICES["AAA"], {"splits": {"AAA": {DAYS[SPLIT].date(): 4}}}),
    "rescaled that morning": (delivered(TRADED[:SPLIT], PRICES["AAA"]), {}),
    "rescaled days later": (delivered(TRADED[: SPLIT + 3], PRICES["AAA"]), {}),
    "rescaled after missed runs": (delivered(TRADED[:140], PRICES["AAA"]), {}),
    "listed after missed runs": (
        vintage(TRADED[:130]) + with_beside(PRICES["AAA"], date(2021, 2, 1), split=LISTED),
        {},
    ),
}


@pytest.mark.parametrize("way", WAYS_TO_SPLIT)
def test_a_split_changes_no_value_and_is_no_trade(way):
    prices, keys = WAYS_TO_SPLIT[way]
    lists = as_csv({120: {"AAA": 100}, SPLIT - 1: {"AAA": 100}, 160: {"AAA": 400}})
    found = holdings(lists, {"AAA": prices}, **keys)
    close(frame(found.book, "value"), 400 * PRICES["AAA"][120:])
    close(frame(found.book, "quantities")["AAA"], np.where(AFTER, 400, 100)[120:])
    assert not found.book.trades.any()
    assert "AAA had a split, 4 for 1" in told(found)["holding_split"]


def test_values_in_the_file_show_a_split_for_which_the_prices_are_adjusted():
    rows = [(DAYS[n].date(), shares, 400 * PRICES["AAA"].iloc[n]) for n, shares in ((120, 100), (160, 400))]
    book = holdings(
        "date,symbol,shares,market value\n" + "".join("{},AAA,{},{}\n".format(*row) for row in rows)
    ).book
    close(frame(book, "value"), 400 * PRICES["AAA"][120:])
    assert not book.trades.any()


def test_a_split_that_nothing_shows_but_the_quantity_is_pointed_out():
    found = told(holdings(as_csv({120: {"AAA": 100, "BBB": 10}, 160: {"AAA": 400, "BBB": 10}})))
    assert "state it in splits" in found["holding_jump"]
    paid = {"AAA": 400, "CASH": 1e5 - 300 * PRICES["AAA"].iloc[160]}
    assert not told(holdings(as_csv({120: {"AAA": 100, "CASH": 1e5}, 160: paid})))


def test_a_crash_after_which_the_book_rebalances_is_no_split():
    found = holdings(as_csv({120: {"AAA": 100}, 160: {"AAA": 388}}), {"AAA": TRADED})
    assert frame(found.book, "index").pct_change().min() < -0.7
    assert "counts as real" in told(found, DAYS[161].date())["holding_jump"]


PLAIN = PRICES["AAA"].where(AFTER, PRICES["AAA"] / 0.97)


@pytest.mark.parametrize(
    "prices", [with_beside(PRICES["AAA"], close=PLAIN), delivered(PLAIN[:SPLIT], PRICES["AAA"])]
)
def test_a_dividend_changes_no_value_and_is_no_trade(prices):
    book = holdings(as_csv({120: {"AAA": 100}, 160: {"AAA": 100}}), {"AAA": prices}).book
    close(frame(book, "values")["AAA"], 100 * PLAIN[120:])
    close(frame(book, "value")[: SPLIT - 119], 100 / 0.97 * PRICES["AAA"][120 : SPLIT + 1])
    assert frame(book, "cash")[DAYS[159]] == pytest.approx(3 * PLAIN.iloc[SPLIT], rel=0.04)
    assert not book.trades.any()


@pytest.mark.parametrize("factor", [0.25, 0.97, 0.01])
def test_a_rescaling_leaves_the_earlier_days_to_the_last_digit(factor):
    before = PRICES["AAA"][:SPLIT]
    was, now = (
        holdings(ONE_LIST, {**PRICES, "AAA": prices}).book
        for prices in (before, delivered(before, (factor * PRICES["AAA"]).round(6)))
    )
    assert np.array_equal(book_hash(was, ())[:SPLIT], book_hash(now, ())[:SPLIT])
    assert now.value[SPLIT] == pytest.approx(holdings(ONE_LIST).book.value[SPLIT])


@pytest.mark.parametrize("days", [slice(180, 181), slice(180, None), slice(120, 121), slice(0, 50)])
@pytest.mark.parametrize("factor", [100, 0.01])
def test_a_unit_slip_is_named_and_not_believed(days, factor):
    slipped = PRICES["AAA"].copy()
    slipped.iloc[days] *= factor
    found = holdings(ONE_LIST, PRICES.assign(AAA=slipped))
    close(found.book.value, holdings(ONE_LIST).book.value)
    assert "The price of AAA" in told(found)["holding_slip"]


def test_yahoos_file_values_shares_at_the_price_that_they_traded_for():
    reading = read_series(data_file("ohlcv/yahoo_MSFT.csv"))
    plain = pd.read_csv(data_file("ohlcv/yahoo_MSFT.csv"), index_col=0, parse_dates=True)["Close"]
    book = holdings(
        as_csv({"2012-03-01": {"MSFT": 10}}), {"MSFT": with_beside(reading.values, **reading.beside)}
    ).book
    close(frame(book, "values")["MSFT"], 10 * plain["2012-03-01":])
    close(
        frame(book, "profits")["MSFT"][1:], (10 * plain.shift() * reading.values.pct_change())["2012-03-02":]
    )


def test_a_rate_can_be_the_inverse_and_foreign_cash_moves_with_it():
    text = f"date,symbol,quantity,currency\n{DAYS[120].date()},LON,100,GBP\n{DAYS[120].date()},CASH,500,GBP\n"
    rates = {"GBP": {"series": "all.USDGBP", "inverse": True}}
    book = holdings(text, PRICES.assign(USDGBP=1 / PRICES["GBPUSD"]), rates=rates).book
    assert book.symbols == ("CASH GBP", "LON")
    close(frame(book, "value"), ((PRICES["LON"] + 500) * PRICES["GBPUSD"])[120:])


def test_a_future_adds_its_exposure_and_its_gains_but_no_value():
    settings = {"AAA": {"multiplier": 50, "future": True, "currency": "GBP"}}
    book = holdings(as_csv({120: {"AAA": -2, "CASH": 9000}}), settings=settings).book
    gains = (-100 * PRICES["AAA"][120:].diff() * PRICES["GBPUSD"][120:]).fillna(0)
    close(frame(book, "exposures")["AAA"], -100 * (PRICES["AAA"] * PRICES["GBPUSD"])[120:])
    close(frame(book, "value"), 9000 + gains.cumsum())


def test_symbols_are_mapped_and_spelt_either_way():
    text = as_csv({120: {"US123": 1, "bbb/b": 1, "SPAXX": 7}})
    book = holdings(
        text, PRICES.rename(columns={"BBB": "BBB-B"}), symbols={"US123": "AAA", "SPAXX": "CASH"}
    ).book
    close(frame(book, "value"), (PRICES["AAA"] + PRICES["BBB"] + 7)[120:])


def test_lines_without_a_price_are_named_with_their_shares_and_stay_in_the_value():
    found = holdings(
        as_csv({199: {"AAA": 700, "PRIVATE": 200, "YEN": 100}}, "value"),
        {**PRICES, "YEN": PRICES["BBB"]},
        {"YEN": {"currency": "JPY"}},
    )
    assert (found.book.value[-1], found.book.exposures[-1].sum()) == pytest.approx((1000, 700))
    assert told(found)["unpriced"].endswith(
        "30.0 % of the book: PRIVATE (20.0 %, no price series); YEN (10.0 %, no rate for JPY)."
    )


def test_a_price_in_the_wrong_unit_is_found_by_the_value_in_the_file():
    text = f"date,symbol,quantity,value\n{LAST},LON,1000,{in_dollars()['LON'].iloc[-1] * 1000}\n"
    assert not told(holdings(text))
    assert "100 times its value" in told(holdings(text, settings={"LON": {"currency": "GBP"}}))["other_value"]


def test_a_line_that_is_listed_before_its_first_price_joins_without_a_profit():
    book = holdings(ONE_LIST, PRICES.assign(BBB=PRICES["BBB"][140:])).book
    assert frame(book, "unpriced")["BBB"].tolist() == [True] * 20 + [False] * 60
    close(frame(book, "profits")["BBB"], (50 * PRICES["BBB"][140:].diff()).reindex(DAYS[120:]).fillna(0))


@pytest.mark.parametrize(
    ("missing", "rules"), [(0, []), (1, ["late_price"]), (2, ["stale"]), (60, ["stale"])]
)
def test_a_late_price_is_carried_forward_and_told_of(missing, rules):
    found = holdings(ONE_LIST, PRICES.assign(BBB=PRICES["BBB"][: len(DAYS) - missing]))
    assert found.book.exposures[-1, 1] == pytest.approx(50 * PRICES["BBB"].iloc[-1 - missing])
    assert found.book.carried[:, 1].sum() == missing
    assert list(told(found)) == rules


def test_a_known_holiday_is_no_warning():
    days = pd.bdate_range("2017-01-01", "2019-12-26")
    walk = pd.Series(np.linspace(50, 60, len(days)), days)
    prices = {"AAA": walk, "BBB": walk[(days.month != 12) | (days.day < 25) | (days.day > 26)]}
    assert not told(holdings(ONE_LIST, prices), date(2019, 12, 27))


def test_a_book_without_a_net_value_counts_in_its_gross_exposure():
    book = holdings(as_csv({120: {"AAA": 1000, "BBB": -1000}}, "value")).book
    close(frame(book, "base"), frame(book, "exposures").abs().sum(axis=1))
    assert not book.has_net_value.any()


def test_the_weekends_list_earns_mondays_profit_and_is_the_answer_from_its_date():
    friday = 123
    found = holdings(as_csv({120: {"AAA": 1}, "2019-06-22": {"BBB": 10}}))
    assert found.book.profits[friday + 1].tolist() == pytest.approx(
        [0, 10 * PRICES["BBB"].diff().iloc[friday + 1]]
    )
    assert found.book_as_of(date(2019, 6, 21)).held[-1].tolist() == [True, False]
    assert found.book_as_of(date(2019, 6, 23)).held[-1].tolist() == [False, True]


def test_a_coin_gives_a_book_of_shares_no_weekends():
    coin = PRICES["CCC"].asfreq("D").interpolate()
    book = holdings(as_csv({120: {"AAA": 1, "BBB": 1, "COIN": 1}}), {**PRICES, "COIN": coin}).book
    assert len(book.days) == len(DAYS)


def test_a_symbol_that_is_not_held_can_be_valued():
    book = holdings(ONE_LIST).book_as_of(LAST, also=["LON"])
    assert (book.prices[-1, -1], book.held[-1, -1]) == (pytest.approx(in_dollars()["LON"].iloc[-1]), False)
    with pytest.raises(DataError, match="ZZZ can't be valued"):
        holdings(ONE_LIST).book_as_of(LAST, also=["ZZZ"])


_LIST = st.dictionaries(
    st.sampled_from(["AAA", "BBB", "CCC", "LON", "CASH", "ZZZ"]), st.integers(-90, 400), min_size=1
)
_HOLES = st.lists(st.tuples(st.integers(1, 199), st.integers(0, 4)), max_size=25)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.dictionaries(st.integers(101, 199), _LIST, max_size=6), _HOLES, st.integers(100, 198))
def test_nothing_after_a_date_changes_a_digit_up_to_it(later, holes, cut):
    prices, lists = PRICES.copy(), {100: {"BBB": 10}} | later
    for row, column in holes:
        prices.iloc[row, column] = np.nan
    day = DAYS[cut].date()
    whole = holdings(as_csv(lists), prices).book_as_of(day)
    early = holdings(
        as_csv({n: lines for n, lines in lists.items() if n <= cut}), prices[: DAYS[cut]]
    ).book_as_of(day)
    assert np.array_equal(whole.index, early.index)
    assert np.array_equal(book_hash(whole, ()), book_hash(early, ()))
