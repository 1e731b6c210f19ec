"""A book through runs and backfills, with lists and prices that come late or are corrected."""

from datetime import UTC, date, datetime

import pandas as pd
import pytest

from foreshock.config import load_config
from foreshock.tasks.ingest.stored_book import stored_holdings
from foreshock.tasks.run.context import ingest_series, open_run
from foreshock.tasks.run.health import check_health
from foreshock.tasks.run.retirement import retire
from support.books import DAYS, PRICES, Desk, in_dollars
from support.data import data_file
from support.flows import Project
from support.runs import backfill, monitor

FIRST = {"AAA": 100, "LON": 500, "CASH": 1000}
OTHER = {"BBB": 80, "CCC": -100, "CASH": 1000}
REAL_FUND = """
[[series]]
id = "us"
kind = "price"
analyses = []
source = {{ type = "file", path = "{prices}", split_by = "symbol", column = "adj_close" }}

[[series]]
id = "fund"
kind = "book"
currency = "USD"
risk = {{ horizons = [1], confidences = [0.99] }}
source = {{ type = "positions", path = "{lists}", prices = ["us"] }}
"""
_FORECASTS = "SELECT as_of, origin, model, horizon, value_at_risk, run_id FROM risk ORDER BY ALL"
_LOSS = """
    SELECT loss FROM risk_outcomes WHERE model = 'ensemble' AND side = 'long' AND origin = ? AND horizon = ?
"""


def day(number):
    return str(DAYS[number].date())


def loss_of(lines, origin, horizon=1):
    values = in_dollars()[list(lines)] @ list(lines.values())
    return pytest.approx([100 * (1 - values.iloc[origin + horizon] / values.iloc[origin])], rel=1e-6)


def scored(desk, origin, horizon=1):
    return [loss for (loss,) in desk.rows(_LOSS, DAYS[origin].date(), horizon)]


def morning(desk, last, prices=PRICES):
    summary = monitor(desk, desk.deliver(last, prices))
    assert summary.ok, summary.failures


def fetched(desk, today, *only):
    """Ingest alone, which is quicker than a run, and return the book."""
    with open_run(load_config(desk.path), "monitor", date.fromisoformat(today)) as context:
        ingest_series(context, only)
    return context.fetched["fund"]


def redone(desk, first, last):
    """Backfill, and return the dates that were analysed."""
    before = set(desk.rows(_FORECASTS)) if (desk.folder / "store").exists() else set()
    backfill(desk, day(first), day(last))
    return sorted({DAYS.get_loc(str(row[0])) for row in set(desk.rows(_FORECASTS)) - before})


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path)
    desk.list({150: FIRST})
    return desk


def test_a_late_list_neither_alters_nor_misscores_what_was_published(desk):
    morning(desk, 152)
    published = desk.rows(_FORECASTS)
    desk.list({150: FIRST, 152: OTHER})
    morning(desk, 158)
    assert set(published) < set(desk.rows(_FORECASTS))
    assert (scored(desk, 152), scored(desk, 152, 5)) == (loss_of(FIRST, 152), loss_of(FIRST, 152, 5))
    assert scored(desk, 153) == loss_of(OTHER, 153)


def test_a_list_that_is_corrected_away_still_scores_its_forecast(desk):
    morning(desk, 150)
    desk.list({150: OTHER})
    morning(desk, 151)
    assert scored(desk, 150) == loss_of(FIRST, 150)
    assert desk.rows("SELECT version, count(*) FROM position_lists GROUP BY 1 ORDER BY 1") == [(1, 3), (2, 3)]


def test_a_late_price_shows_in_status_and_corrects_the_outcome_when_it_comes(desk):
    morning(desk, 150)
    morning(desk, 151, PRICES.assign(AAA=PRICES["AAA"][:151]))
    health = check_health(load_config(desk.path), datetime.now(UTC)).series[-1]
    assert (health.status, "AAA (" in health.message) == ("stale", True)
    published = desk.rows(_FORECASTS)
    morning(desk, 152)
    assert set(published) < set(desk.rows(_FORECASTS))
    assert scored(desk, 150) == loss_of(FIRST, 150)
    assert scored(desk, 151)[0] == pytest.approx(loss_of(FIRST, 151).expected[0], abs=0.02)


def test_status_names_a_line_without_a_price_and_does_not_fail(desk):
    desk.list({150: FIRST | {"PRIVATE": 5}})
    fetched(desk, desk.deliver(150))
    health = check_health(load_config(desk.path), datetime.now(UTC)).series[-1]
    assert (health.status, "PRIVATE (value unknown" in health.message) == ("ok", True)


def test_the_overview_says_what_a_books_risk_leaves_out(desk):
    desk.list({150: FIRST | {"PRIVATE": 5}})
    morning(desk, 150)
    ((message,),) = desk.rows("SELECT message FROM overview WHERE series_id = 'fund'")
    assert "PRIVATE (value unknown" in message


def test_a_backfill_redoes_nothing_for_a_dividend_a_split_or_a_purchase(desk):
    desk.deliver(160)
    assert redone(desk, 140, 160) == list(range(150, 161))
    desk.deliver(162, PRICES.assign(AAA=(PRICES["AAA"] / 2).round(4), LON=(PRICES["LON"] * 0.98).round(4)))
    desk.list({162: {"AAA": 200, "BBB": 10}})
    assert redone(desk, 140, 162) == [161, 162]
    desk.list({159: OTHER})
    assert redone(desk, 140, 162) == [159, 160, 161, 162]


def test_a_backfill_and_a_run_agree(desk, tmp_path):
    other = Desk(tmp_path / "other")
    other.list({150: FIRST, 155: OTHER, 170: FIRST})
    other.deliver(180)
    backfill(other, day(150), day(180))
    desk.list({150: FIRST, 155: OTHER})
    morning(desk, 157)
    figures = "SELECT model, horizon, value_at_risk FROM risk WHERE origin = ? ORDER BY ALL"
    assert desk.rows(figures, DAYS[157].date()) == other.rows(figures, DAYS[157].date()) != []


def test_an_undated_file_that_is_replaced_builds_up_the_history(tmp_path):
    desk = Desk(tmp_path, 'date = "latest"')
    for last, quantity in ((150, 10), (151, 10), (152, 30)):
        desk.list(f"symbol,quantity\nAAA,{quantity}\n")
        fetched(desk, desk.deliver(last))
    lists = desk.rows("SELECT date, quantity FROM position_lists ORDER BY date")
    assert lists == [(DAYS[150].date(), 10), (DAYS[152].date(), 30)]


def test_this_mornings_first_list_has_a_figure_from_last_nights_close(desk):
    desk.list({151: FIRST})
    morning(desk, 150)
    assert desk.rows("SELECT DISTINCT origin FROM risk WHERE value_at_risk > 0") == [(DAYS[150].date(),)]


def test_a_backfill_has_a_figure_for_each_list_also_on_a_day_without_prices(desk):
    desk.list({150: FIRST, "2019-08-03": OTHER, 156: {"AAA": 1}})
    desk.deliver(155)
    backfill(desk, day(153), day(156))
    held = desk.rows(
        "SELECT as_of::VARCHAR, origin::VARCHAR, min(symbol) FROM positions WHERE value > 0 GROUP BY ALL"
    )
    assert sorted(held) == [
        (day(153), day(153), "AAA"),
        ("2019-08-03", day(153), "BBB"),
        *((day(n), day(n), "BBB") for n in (154, 155)),
        (day(156), day(155), "AAA"),
    ]


def test_the_real_fund_has_a_figure_and_its_own_value_on_every_day_with_a_list(tmp_path):
    lists, prices = (data_file(f"books/arkk_{name}.parquet") for name in ("holdings", "prices"))
    fund = Project(tmp_path, REAL_FUND.format(lists=lists.as_posix(), prices=prices.as_posix()))
    backfill(fund, "2020-01-01", "2026-08-31", series=["fund"])
    listed = pd.read_parquet(lists).astype({"market_value": float}).groupby("date")["market_value"].sum()
    found = fund.rows("SELECT as_of, value FROM risk WHERE model = 'ensemble' AND value_at_risk > 0")
    assert [dict(found).get(day) for day in listed.index] == pytest.approx(list(listed), rel=1e-6)


def test_a_book_that_began_in_cash_has_a_figure_on_the_day_of_its_first_purchase(desk):
    desk.list({150: {"CASH": 9000}, 152: FIRST})
    desk.deliver(153)
    assert backfill(desk, day(150), day(153)).ok
    assert desk.rows("SELECT min(origin) FROM risk WHERE value_at_risk > 0") == [(DAYS[152].date(),)]


def test_a_file_that_cannot_be_read_fails_the_book_and_leaves_the_stored_lists(desk):
    fetched(desk, desk.deliver(150))
    desk.list("date,symbol,quantity\n2019-08-01,AAA,many\n")
    summary = monitor(desk, desk.deliver(151))
    assert "line 2: 'many' is not a number" in summary.failures["fund"]
    assert desk.rows("SELECT max(origin) FROM risk") == [(DAYS[151].date(),)]


def test_a_book_is_not_valued_without_a_whole_entry_of_prices(desk):
    today = desk.deliver(150)
    (desk.folder / "london.csv").unlink()
    assert "its input london has no observations" in fetched(desk, today).error


def test_a_book_alone_stores_its_prices_which_value_it_after_they_are_retired(desk):
    fetched(desk, desk.deliver(150), "fund")
    config = load_config(desk.path)
    value = stored_holdings(config, "fund").book.value[-1]
    assert value == pytest.approx(in_dollars().iloc[150][list(FIRST)] @ list(FIRST.values()))
    retire(config, ["london"])
    desk.list({151: OTHER})
    assert not fetched(desk, desk.deliver(151)).error
    assert desk.rows("SELECT count(*) FROM observation_vintages WHERE series_id = 'fund'") == [(2,)]


def test_a_backfill_does_not_know_a_split_before_the_list_that_shows_it(tmp_path):
    traded = PRICES.assign(AAA=PRICES["AAA"].where(DAYS[150] <= DAYS, 4 * PRICES["AAA"]))
    before, after = {120: {"AAA": 100}}, {153: {"AAA": 400}}
    desks = []
    for name, lists in (("without", before), ("with", before | after)):
        desks.append(desk := Desk(tmp_path / name))
        desk.deliver(155, traded)
        desk.list(lists)
        backfill(desk, day(148), day(155))
    query = "SELECT value, value_at_risk FROM risk WHERE model = 'ensemble' AND horizon = 1 ORDER BY origin"
    unaware, aware = (desk.rows(query) for desk in desks)
    assert aware[:5] == unaware[:5]
    assert [value for value, _ in aware[5:]] == pytest.approx(400 * PRICES["AAA"][153:156].to_numpy())
    assert aware[5][1] < unaware[5][1] / 2
