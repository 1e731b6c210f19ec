"""A morning with a portfolio, its holdings that are only stored, and a series that stopped long ago."""

from datetime import date

import pandas as pd
import pytest

from foreshock.report import write_report
from foreshock.report.prose import prose
from foreshock.report.units import FRACTION
from foreshock.report.wording import plain
from foreshock.storage import Batch, Store
from support.report import add_risk, commodity_rows, named, part, status, text

DAYS = list(pd.bdate_range(end="2020-03-09", periods=3).date)
TODAY = DAYS[-1]


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    store, batch = Store.create(tmp_path_factory.mktemp("store")), Batch()
    add_risk(batch, "fund", DAYS)
    batch.put("series", [{"series_id": "fund", "kind": "price", "source": "portfolio of a, b"}])
    for name, values in {"fund": (99, 100, 92), "a": (1, 2, 3), "b": (1, 2), "sick": (1, 2)}.items():
        observed = {"series_id": name, "date": DAYS[: len(values)], "value": values, "known_from": DAYS[0]}
        batch.put("observation_vintages", pd.DataFrame(observed))
    for name in ("a", "b", "sick"):
        for day in DAYS:
            batch.results(name, day, [status("source", frequency=None)])
    stale = {"rule": "stale", "severity": "warning", "detail": "It stopped on 2020-03-06."}
    batch.put("data_quality", [{"series_id": "sick", "as_of": TODAY, **stale}])
    alert = {"rule": "risk_loss", "tag": "large loss", "detail": "It lost much."}
    batch.put("alerts", [{"series_id": "fund", "as_of": TODAY, **alert}])
    batch.put(
        "alerts", [{"series_id": "fund", "as_of": DAYS[0], **alert, "tag": "bygone", "detail": "Past."}]
    )
    verdict = {
        "question": "bubble",
        "verdict": "none",
        "detail": "No. BSADF is 1. Beware.",
        "caution": "Beware.",
    }
    old = [row for row in commodity_rows() if row[0] in {"analysis_status", "forecasts"}]
    batch.results("old", TODAY, named("marst", [*old, ("verdicts", verdict)]))
    store.commit(batch)
    return write_report(store).read_text(encoding="utf-8")


def test_a_portfolio_leads_with_its_figures_beside_those_of_the_day_before(page):
    assert (
        "new observations. fund 9 Mar 2020 6 Mar 2020 change Index 92.00 100.0 −8.0 % "
        "Value at risk, 1 day, 99 % 3.0 % 2.0 % +1.0 points"
    ) in text(part(page, "What changed"))


def test_new_observations_of_a_stored_series_count(page):
    # Those of fund, a and old.
    assert "3 of 5 series have new observations" in text(page)


def test_stored_series_share_one_line_unless_they_are_unwell(page):
    assert "2 series are only stored, and in good order: a, b." in text(part(page, "Watchlist"))
    assert [name for name in ("a", "b", "sick") if f"<h2>{name}</h2>" in page] == ["sick"]


def test_only_an_answer_whose_period_is_over_says_so(page):
    assert "period is over" in text(part(page, "old"))
    assert "period over" in text(part(page, "Watchlist"))
    assert "over" not in text(part(page, "fund")).partition("Risk by horizon")[0]


def test_the_header_says_where_the_data_end(page):
    assert "as of 9 Mar 2020, from data that end between 6 Mar 2020 and 9 Mar 2020" in text(page)


def test_an_alerts_tag_says_what_happened(page):
    assert "large loss It lost much." in text(part(page, "What changed"))
    assert "large loss, 9 Mar 2020 It lost much." in text(part(page, "fund"))


def test_an_older_alert_gives_way_to_its_rules_newest(page):
    assert ["bygone" in part(page, heading) for heading in ("Watchlist", "fund")] == [False, True]


@pytest.mark.parametrize(
    ("now", "change"),
    [(0.93, "+58 points"), (0.337, "-1 point"), (0.353, "+0.3 points"), (0.3501, "0.0 points")],
)
def test_a_chance_changes_by_whole_points_unless_that_hides_the_change(now, change):
    assert plain(FRACTION.write_change(now, 0.35)) == change


def test_a_verdict_shows_its_cautions_and_folds_its_evidence(page):
    assert "Bubble none No. Beware. Details BSADF is 1." in text(part(page, "old"))


@pytest.mark.parametrize(
    ("sentence", "html"),
    [
        (f"On {date(2020, 3, 9)}, 5 %.", "On 9 Mar 2020, 5\N{NO-BREAK SPACE}%."),
        ("Run `x --to 2020-03-09`.", "Run <code>x --to 2020-03-09</code>."),
        ("In 2020-03-09.csv, 2020-13-45 is bad.", "In 2020-03-09.csv, 2020-13-45 is bad."),
        ("/home/a b/x.csv: gone", '<span class="on-screen">/home/a b/</span>x.csv: gone'),
        (r"C:\data\x.csv", '<span class="on-screen">C:\\data\\</span>x.csv'),
        ("https://host/a/b and USD/EUR/GBP", "https://host/a/b and USD/EUR/GBP"),
    ],
)
def test_a_stored_sentence_gets_the_pages_dates_and_prints_no_folder(sentence, html):
    assert prose(sentence) == html
