import re
from datetime import date

import pytest

from foreshock.report import write_report
from foreshock.storage import TABLES, Batch, Store
from support.cli import foreshock
from support.report import (
    HOSTILE,
    MONTHS,
    NEWEST,
    commodity_rows,
    fill,
    fit_rows,
    part,
    return_rows,
    status,
    text,
    titles,
    volume_rows,
)
from support.store import project, publish, put


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    fill(project(folder))
    return folder


@pytest.fixture(scope="module")
def page(folder):
    return report(folder)


def report(folder, *options):
    result = foreshock("report", *options, cwd=folder)
    assert (result.status, result.stderr) == (0, "")
    return (folder / result.stdout.strip()).read_text(encoding="utf-8")


def test_news_comes_first_and_then_what_still_needs_attention(page):
    assert re.findall(r"<h2>(.*?)</h2>", page)[:3] == ["What changed", "Still needs attention", "Watchlist"]
    changed, standing = part(page, "What changed"), part(page, "Still needs attention")
    assert (titles(changed), titles(standing)) == ([HOSTILE, "calm"], ["metal"])
    assert "at least 20 % below 69.00 on 31 Mar 2015 is 25 %" in text(standing)
    assert "Fresh news" in changed
    assert "Old news" not in changed
    assert "Old news" in part(page, "calm")


def monitored(store, day, results):
    with store.run("monitor", day):
        for name, rows in results.items():
            publish(store, name, day, rows)


def test_changes_are_those_since_the_monitors_last_run_and_each_is_told_once(tmp_path):
    def asked(verdict, last_date=MONTHS[50]):
        row = {"question": "predictability", "verdict": verdict, "detail": "First. Second."}
        return [status("predictability", last_date=last_date), ("verdicts", row)]

    broken = [status("marst", "failed", "Gone.")]
    store = Store.create(tmp_path)
    before = {"same": asked("none"), "turned": asked("none"), "alerted": asked("none")}
    monitored(store, MONTHS[56], before | {"mended": broken, "broken": broken, "metal": commodity_rows(56)})
    first = write_report(store).read_text(encoding="utf-8")
    assert "This is the first run" in first
    assert titles(part(first, "What changed")) == ["broken", "mended"]

    # The last run made up for a missed date, on which the alert fired.
    publish(store, "alerted", MONTHS[57], asked("linear"))
    put(
        store, "alerts", [{"series_id": "alerted", "as_of": MONTHS[57], "rule": "verdict", "detail": "Told."}]
    )
    now = {"same": asked("none", NEWEST), "turned": asked("linear"), "alerted": asked("linear")}
    monitored(
        store, NEWEST, now | {"mended": asked("none"), "broken": broken, "metal": commodity_rows(59, 0.3)}
    )
    page = write_report(store).read_text(encoding="utf-8")
    assert text(part(page, "What changed")).partition("What changed ")[2] == (
        "Since 30 Sep 2014, 3 of 6 series have new observations. "
        "metal bubble active At 69.0. The chance of being at least 20 % below 69.00 on 31 Mar 2015 is 30 %. "
        "alerted verdict Told. mended mended It no longer fails. "
        "turned new verdict The verdict went from none to linear. First."
    )
    assert titles(part(page, "Still needs attention")) == ["broken"]


@pytest.mark.parametrize(
    ("series", "shown", "folded"),
    [
        (
            "metal",
            ["Forecast for", "Bubble", "Forecast", "outcomes", "Trend and bubble", "Distance"],
            [
                "density",
                "a fall",
                "Reliability",
                "Scores",
                "PIT",
                "modes",
                "checks",
            ],
        ),
        ("index", ["Predictability", "series"], ["Tests", "modes", "checks", "of the residuals", "squared"]),
        (
            "turnover",
            ["Noncausality", "series"],
            ["Roots", "Bootstrap", "Screen", "modes", "checks", "residuals", "absolute"],
        ),
    ],
)
def test_each_kind_leads_with_its_answer_and_folds_its_diagnostics(page, series, shown, folded):
    answers, _, diagnostics = part(page, series).partition("<summary>Diagnostics")
    for words, markup in ((shown, answers), (folded, diagnostics)):
        assert all(word in title for word, title in zip(words, titles(markup), strict=True))
    assert diagnostics.count("Take care.") == len(folded)


def test_the_figures_are_those_of_the_tables(page):
    metal = text(part(page, "metal"))
    assert "1 month 64.50 69.00 73.50 8 % 3 months 55.50 69.00 82.50 25 %" in metal
    assert "MARST alone says 70.00, with a range of 65.50 to 74.50" in metal
    assert "held 92 % of 24 outcomes. All are from before 2015, the years that the model was trained" in metal
    assert "The last 24 outcomes" in metal
    assert "Outside: 4, against 2.4 expected" in metal
    assert "91 %" not in metal
    assert "peaks near 30.0 and near 70.0" in metal
    assert "followed 4 of 24 dates, where the forecasts expected 2.2" in metal
    assert "1 % 16 <1 % 25 % 8 50 %" in metal
    assert "ensemble 1.000 0.375 – random walk 1.000 0.625" in metal
    assert "loglik −100.25 −200.50" in metal
    assert "all-pass intervals 1 1" in text(part(page, "turnover"))
    assert "foreshock backfill" in part(page, "calm")


def test_the_chance_of_a_fall_is_from_the_last_price_and_a_marst_that_is_left_out_is_not_shown(tmp_path):
    newer = {"last_value": 61.0, "p_fall_from_last": 0.13, "marst_weight": 0.0}
    rows = [(table, row | newer if table == "forecasts" else row) for table, row in commodity_rows(59, 0.23)]
    store = Store.create(tmp_path)
    publish(store, "metal", NEWEST, rows)
    page = text(write_report(store).read_text(encoding="utf-8"))
    assert "13 % 20 % below 61.00 on 31 Mar 2015" in page
    assert "20 % below 61.00 on 31 Mar 2015 is 13 %" in page
    assert "3 months 55.50 69.00 82.50 13 %" in page
    assert "23 %" not in page
    assert "MARST alone" not in page


def test_each_target_has_its_own_forecast_and_record(tmp_path):
    whole = {"model": "ensemble", "target": "return", "origin": NEWEST, "horizon": 1, "origin_value": 0}
    whole |= {"target_date": date(2015, 1, 31), "q05": -4.26, "q25": -1, "q50": 0.5, "q75": 2, "q95": 5}
    store = fill(Store.create(tmp_path))
    publish(store, "metal", NEWEST, [*commodity_rows(), ("forecasts", whole)])
    metal = text(part(write_report(store).read_text(encoding="utf-8"), "metal"))
    assert "Forecast for 31 Jan 2015 69.00 median From 31 Dec 2014, the 90 % range is 64.50 to 73.50" in metal
    assert (
        "Log return up to 31 Jan 2015 +0.50 % median From 31 Dec 2014, the 90 % range is −4.3 % to +5.0 %. "
        "Record. No forecast has an outcome yet."
    ) in metal
    assert metal.count("Scores against the baselines") == 1


@pytest.mark.parametrize(("origin", "is_seen"), [(date(2014, 12, 31), True), (date(2015, 1, 1), False)])
def test_a_forecast_from_before_2015_says_that_it_is_no_test(tmp_path, origin, is_seen):
    store = Store.create(tmp_path)
    rows = [
        (table, row | {"origin": origin} if table == "forecasts" else row) for table, row in commodity_rows()
    ]
    publish(store, "metal", origin, rows)
    page = write_report(store).read_text(encoding="utf-8")
    header = page.partition("<main>")[0]
    assert ["are no test of it" in markup for markup in (header, part(page, "metal"))] == [is_seen] * 2


def test_user_text_stays_text(page):
    assert "<img" not in page
    assert HOSTILE in text(part(page, "index"))


def test_an_earlier_report_is_the_same_whatever_came_later(folder, tmp_path):
    early = report(folder, "--as-of", MONTHS[45])
    assert "At 55.0." in early
    assert "rebuilt from the stored percentiles" in early
    assert titles(part(early, "What changed")) == []

    copy = fill(Store.create(tmp_path / "copy"))
    batch = Batch()
    for month in range(46, 60):
        batch.results("metal", MONTHS[month], commodity_rows(59, 0.9))
        batch.delete("forecast_scores", as_of=MONTHS[month])
        batch.delete("observation_vintages", date=MONTHS[month])
    copy.commit(batch)
    assert write_report(copy, as_of=MONTHS[45]).read_text(encoding="utf-8") == early


def test_a_failed_run_shows_the_failure_beside_the_last_results(tmp_path):
    store = Store.create(tmp_path)
    publish(store, "metal", MONTHS[40], commodity_rows(40))
    publish(store, "metal", NEWEST, [status("marst", "failed", "the file is gone")])
    section = text(part(write_report(store).read_text(encoding="utf-8"), "metal"))
    assert "checked 31 Dec 2014 failed the file is gone" in section
    assert "Bubble as of 31 May 2013 none" in section
    assert "At 50.0." in section


def test_a_series_that_runs_no_longer_cover_stops_asking_for_attention(tmp_path):
    store = Store.create(tmp_path)
    publish(store, "dropped", MONTHS[57], [status("marst", "failed", "the file is gone")])
    publish(store, "metal", NEWEST, commodity_rows())
    page = write_report(store).read_text(encoding="utf-8")
    assert titles(part(page, "What changed")) == []
    assert "Still needs attention" not in page
    assert "dropped last run 31 Oct 2014" in text(part(page, "Watchlist"))


def test_any_figure_may_be_null(tmp_path):
    def blanked(rows, gone):
        return [(table, {**row, gone: None} if gone in row else row) for table, row in rows]

    rows = [*commodity_rows(p_fall=0.5), *return_rows(), *volume_rows()]
    figures = {c.name for table, _ in rows for c in TABLES[table].columns if c.type.startswith("DOUBLE")}
    batch = Batch()
    for name in figures:
        batch.results(name, NEWEST, blanked(rows, name))
    store = Store.create(tmp_path)
    store.commit(batch)
    page = write_report(store, limit=len(figures)).read_text(encoding="utf-8")
    assert page.count('class="series drawn"') == len(figures)
    assert not re.search(r"\b(nan|None|inf)\b", page.partition("<body>")[2])


def test_a_series_with_fits_and_no_verdict_keeps_its_figures_when_not_all_fit(tmp_path):
    store = Store.create(tmp_path)
    for name in ("a", "b"):
        publish(store, name, NEWEST, [status("lad"), *fit_rows("lad", ["phi1"])])
    assert write_report(store, limit=1).read_text(encoding="utf-8").count('class="series drawn"') == 1


@pytest.mark.parametrize(
    ("kind", "frequency", "points"),
    [("commodity", "monthly", 13), ("volume", "daily", 1), ("return", "monthly", 1)],
)
def test_the_fan_follows_the_observations_only_if_they_are_what_it_forecasts(
    tmp_path, kind, frequency, points
):
    store = Store.create(tmp_path)
    publish(store, "metal", NEWEST, [row for row in commodity_rows() if row[0] != "decomposition"])
    put(store, "series", [{"series_id": "metal", "kind": kind, "frequency": frequency}])
    put(store, "observation_vintages", [{"series_id": "metal", "date": day, "value": 1} for day in MONTHS])
    fan = write_report(store).read_text(encoding="utf-8").partition("<h3>Forecast</h3>")[2]
    assert len(re.search(r'class="line ink" d="M([^"]+)"', fan)[1].split()) == 2 * points


def test_series_and_limit_choose_the_sections_and_their_figures(folder, tmp_path):
    assert (
        report(folder, "--series", "index", "-o", tmp_path / "one.html").count('<section class="series') == 1
    )
    limited = report(folder, "--limit", 1, "-o", tmp_path / "new" / "top.html")
    bare = report(folder, "--limit", 0, "-o", tmp_path / "bare.html")
    assert (bare.count("<figure"), bare.count('class="spark"')) == (0, 4)
    assert [name for name in ("metal", "calm", "index") if "<figure" in part(limited, name)] == ["metal"]
    assert "From 31 Dec 2014, the 90 % range is 64.50 to 73.50" in text(part(limited, "calm"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--series", "tin"], "no results for 'tin'"),
        (["--as-of", "2001-01-01"], "no results as of 2001-01-01"),
    ],
)
def test_having_nothing_to_show_is_explained(folder, options, message):
    result = foreshock("report", *options, cwd=folder)
    assert result.status == 1
    assert message in result.stderr
