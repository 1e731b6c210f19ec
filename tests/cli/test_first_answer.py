"""`analyze FILE` with no flag, and what it shares with `run` on the terminal."""

import json
from datetime import date
from unittest import mock

import pytest

from foreshock.cli import one_file, read
from foreshock.cli.file_kind import evident_keys
from foreshock.cli.findings import show_findings
from foreshock.cli.lines import wrapped
from foreshock.report.wording import amount
from foreshock.sources import Reading
from support import provider_files as files
from support.cli import foreshock
from support.flows import Project
from support.runs import monitor

QUOTES = files.quotes(400)
RETURNS = QUOTES["Close"].pct_change().dropna()


@pytest.fixture
def analyze(tmp_path):
    def run(table, *options):
        table.to_csv(tmp_path / "ABC.csv")
        return foreshock("analyze", "ABC.csv", *options, cwd=tmp_path)

    return run


def labels(result):
    return [line.split(":")[0].strip() for line in result.stdout.splitlines() if line.startswith("  ")]


def tables(result):
    assert result.status == 0, result.stderr
    return json.loads(result.stdout, parse_constant=pytest.fail)


def test_quotes_give_risk_range_and_volume_on_one_screen_with_the_figures_of_the_json(analyze):
    result, found = analyze(QUOTES), tables(analyze(QUOTES, "--format", "json"))
    assert (result.status, labels(result)) == (0, ["risk", "range", "volume"])
    assert len(wrapped(result.stdout + result.stderr, 76)) < 20
    assert [(row["series_id"], row["kind"]) for row in found["series"]] == [
        ("ABC", "price"),
        ("ABC.volume", "volume"),
    ]
    risk = {(row["horizon"], row["confidence"]): row for row in found["risk"] if row["model"] == "ensemble"}
    assert f"of losing more than {risk[1, 0.99]['value_at_risk']:.1f} %" in " ".join(result.stdout.split())
    month, price = risk[20, 0.975], QUOTES["Close"].iloc[-1]
    low, high = price * (1 - month["value_at_risk"] / 100), price * (1 + month["short_value_at_risk"] / 100)
    assert f"95 % of being between {amount(low)} and {amount(high)}, from {amount(price)}" in " ".join(
        result.stdout.split()
    )
    assert "Took the column 'Close'" in found["data_quality"][0]["detail"]


def test_a_run_prints_the_same_risk_and_volume_as_analyze(analyze, tmp_path, capsys):
    lines = [line for line in analyze(QUOTES).stdout.splitlines() if line.startswith(("  risk", "  volume"))]
    project = Project(tmp_path)
    entry = '[[series]]\nid = "{0}"\nkind = "{0}"\nanalyses = {1}\n'
    entry += 'source = {{ type = "file", path = "ABC.csv" }}\n'
    project.path.write_text(
        entry.format("price", ["risk", "crash_watch"]) + entry.format("volume", ["ensemble"])
    )
    show_findings(monitor(project, "2024-12-31").findings)
    printed = " ".join(capsys.readouterr().out.split())
    # `analyze` speaks as of today, by when these periods have passed.
    told = [" ".join(line.split()).removesuffix(" This answer's period is over.") for line in lines]
    assert [line in printed for line in told] == [True, True]
    assert "crash watch: No probability" in printed


def test_the_bars_count_and_an_end_moves_the_price_that_the_range_is_from(analyze):
    with_bars, closes = (analyze(table, "--end", "2024-11-29") for table in (QUOTES, QUOTES[["Close"]]))
    assert labels(closes) == ["risk", "range"]
    assert with_bars.stdout.partition("range:")[0] != closes.stdout.partition("range:")[0]
    assert f"from {amount(QUOTES['Close']['2024-11-29'])}." in closes.stdout


@pytest.mark.parametrize(("volume", "told"), [(0, "ends in zeros"), (["lots", *range(399)], "'lots'")])
def test_a_volume_that_is_empty_or_faulty_is_named_and_leaves_the_risk(analyze, volume, told):
    result = analyze(QUOTES.assign(Volume=volume))
    assert (result.status, labels(result), told in result.stderr) == (0, ["risk", "range"], True)


def test_details_come_after_the_answer(analyze):
    assert "gjr_garch" not in analyze(QUOTES).stdout
    text = analyze(QUOTES, "--details").stdout
    assert text.index("  volume:") < text.index("five_day_mean") < text.index("gjr_garch")
    assert "forecast_densities" in tables(analyze(QUOTES, "--details", "--format", "json"))


@pytest.mark.parametrize(
    ("column", "values", "keys"),
    [
        ("Adj Close", QUOTES["Close"], {"kind": "price"}),
        ("Volume", QUOTES["Volume"], {"kind": "volume"}),
        ("GMSL (mm)", RETURNS, {"kind": "sea_level"}),
        ("ret", RETURNS, {"kind": "return", "input": "decimal"}),
        ("Daily Return", 100 * RETURNS, {"kind": "return", "input": "percent"}),
        ("return", 5 * RETURNS, None),
        ("price", QUOTES["Close"] - QUOTES["Close"].mean(), None),
        ("vol", QUOTES["Close"], None),
        ("value", QUOTES["Close"], None),
    ],
)
def test_the_kind_is_taken_only_where_the_column_leaves_no_doubt(column, values, keys):
    assert evident_keys(Reading(values, column)) == keys


def test_a_file_that_leaves_doubt_asks_for_the_kind(analyze):
    result = analyze(QUOTES["Close"].rename("value"))
    assert (result.status, result.stdout, "add --kind price" in result.stderr) == (2, "", True)


def awkward(name, *options, today=date(2026, 12, 21)):
    clock = mock.Mock(today=lambda: today)
    with mock.patch.object(read, "date", clock), mock.patch.object(one_file, "date", clock):
        return foreshock("analyze", name, *options, cwd=files.AWKWARD)


QUICK = ("--kind", "commodity", "--analysis", "crash_watch")


def test_a_month_that_has_not_ended_is_left_out_until_it_has():
    during, after = (awkward("open_month.csv", *QUICK, today=date(2026, 12, day)) for day in (21, 31))
    assert ("to 2026-11-30" in during.stdout, "not whole yet" in during.stderr) == (True, True)
    assert ("to 2026-12-31" in after.stdout, after.stderr) == (True, "")


def test_made_up_dates_in_the_future_are_all_analysed(analyze):
    prices = files.walk(60, end="2140-12-31")
    assert "to 2140-12-31" in analyze(prices, *QUICK).stdout


def test_a_frozen_feed_is_named():
    assert "warning: The value has stopped moving: all 41" in awkward("frozen_feed.csv", *QUICK).stdout


def test_cumulative_returns_get_no_verdict_and_the_advice_gives_that_of_the_plain_ones():
    refused = awkward("cumulative_returns.csv", "--kind", "return")
    assert (refused.status, labels(refused)) == (1, ["skipped"])
    assert "--input cumulative_percent" in refused.stdout
    assert "predictability: none" in awkward("cumulative_returns.csv", "--input", "cumulative_percent").stdout


def test_a_negative_price_is_left_out_of_the_returns_and_named():
    result = awkward(
        "one_negative_price.csv", "--kind", "return", "--input", "price", "--frequency", "native"
    )
    assert labels(result)[0] == "risk"
    assert "Left out the price of -25 on 2026-03-16" in result.stdout
