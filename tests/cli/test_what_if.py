"""A book's morning from the command line, and trades that are tried on it."""

import json

import pytest

from foreshock.pipeline import WhatIf
from foreshock.report.wording import money, plain
from support.books import DAYS, Desk, in_dollars
from support.cli import foreshock
from support.report import part, text
from support.runs import backfill

BEFORE = {"AAA": 1000, "BBB": -200, "LON": 3000, "CASH": 20_000}
PRICE = in_dollars().iloc[180]
AFTER = {"AAA": 1500, "CCC": 700, "LON": 3000}
AFTER["CASH"] = 20_000 - 500 * PRICE["AAA"] - 200 * PRICE["BBB"] - 700 * PRICE["CCC"]
EVE, TODAY = (str(DAYS[day].date()) for day in (179, 180))
SHOCK = """shocks = [
    { name = "cable falls", moves = { fx.GBPUSD = -10 } },
    { name = "by id", moves = { us.AAA = -10, BBB = 5 }, follow = false },
], """


def run(folder, lists):
    desk = Desk(folder)
    desk.path.write_text(desk.path.read_text().replace("risk = { ", "risk = { " + SHOCK))
    desk.deliver(180)
    desk.list(lists)
    backfill(desk, EVE, EVE)
    desk.printed = foreshock("run", "--no-prefect", "--as-of", TODAY, cwd=folder).stdout
    return desk


@pytest.fixture(scope="module")
def before(tmp_path_factory):
    return run(tmp_path_factory.mktemp("before"), {150: BEFORE})


@pytest.fixture(scope="module")
def after(tmp_path_factory):
    return run(tmp_path_factory.mktemp("after"), {150: BEFORE, 180: AFTER})


def overview(desk):
    return desk.store.rows("FROM overview WHERE series_id = 'fund'")[0]


def test_the_terminal_and_the_page_give_the_figures_of_overview(after):
    row, page = (
        overview(after),
        text(part((after.folder / "store" / "report.html").read_text("utf-8"), "fund")),
    )
    for name in ("value", "value_at_risk_amount", "by_trades", "stress_loss_amount"):
        written = money(abs(row[name]), "USD")
        assert plain(written) in after.printed
        assert " ".join(written.split()) in " ".join(page.split())
    assert "cable falls" in page


def test_a_shock_may_name_a_series_that_is_not_held(after):
    ((lost,),) = after.rows("SELECT loss_amount FROM latest_stress_tests WHERE name = 'cable falls'")
    assert lost > 0


def test_a_shock_finds_a_line_by_the_id_of_its_prices(after):
    ((lost,),) = after.rows("SELECT loss_amount FROM latest_stress_tests WHERE name = 'by id'")
    assert lost == pytest.approx(0.1 * AFTER["AAA"] * PRICE["AAA"])


@pytest.mark.parametrize("aaa", [500, "500", f"{500 * PRICE['AAA']} usd"])
def test_what_if_gives_what_a_run_gives_once_the_trades_are_made(before, after, aaa):
    found = WhatIf(before.path, "fund", {"AAA": aaa, "BBB": "close", "CCC": 700})
    for name in ("value_at_risk", "expected_shortfall_amount"):
        ours = found.risk.loc[(1, 0.99), name]
        assert [ours["before"], ours["after"]] == pytest.approx(
            [overview(before)[name], overview(after)[name]]
        )
    assert found.positions["quantity", "after"].to_dict() == pytest.approx(
        {"AAA": 1500, "BBB": 0, "CCC": 700, "LON": 3000}
    )


def test_the_command_stores_nothing(before):
    def files():
        return {path: path.stat().st_mtime_ns for path in before.folder.rglob("*")}

    earlier, done = files(), foreshock("what-if", "fund", "AAA=-5%", cwd=before.folder)
    assert "-5.0 points" in done.stdout
    assert files() == earlier


def test_selling_everything_leaves_no_risk(before):
    trades = ("AAA=-1000", "BBB=200", "LON=close")
    assert foreshock("what-if", "fund", *trades, cwd=before.folder).status == 0
    printed = foreshock("what-if", "fund", *trades, "--format", "json", cwd=before.folder).stdout
    assert [row["value_at_risk_amount_after"] for row in json.loads(printed)["risk"]] == [0, 0]


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["fund", "AAA"], 2, "SYMBOL=SIZE"),
        (["fund", "AAA=1,000"], 2, "is no trade"),
        (["fund", "AAA=5", "AAA=6"], 2, "twice"),
        (["fund", "AAA=500EUR"], 2, "the book's currency"),
        (["fund", "CCC=close"], 2, "not held"),
        (["fund", "ZZZ=5"], 1, "ZZZ"),
        (["us", "AAA=5"], 2, "no book"),
        (["fund", "AAA=5", "--as-of", "2019-02-01"], 1, "no list"),
    ],
)
def test_a_wrong_trade_is_refused_with_its_cause(before, arguments, status, cause):
    done = foreshock("what-if", *arguments, cwd=before.folder)
    assert (done.status, done.stdout) == (status, "")
    assert cause in done.stderr
