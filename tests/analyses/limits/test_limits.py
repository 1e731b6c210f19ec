"""Limits through whole runs, on a price that crashes and recovers."""

import pandas as pd
import pytest

from support.flows import PlainProject, prices
from support.risk import bars
from support.runs import backfill, monitor

RISK = 'analyses = ["risk"]\nrisk = { horizons = [1, 20], confidences = [0.99] }\n'
CRASH, RECOVERY = "2016-12-05", "2016-12-12"


def calm(seed=0):
    closes = bars(700, seed)["close"]
    return pd.Series(
        100 * (closes / closes.iloc[-20]).to_numpy(), pd.bdate_range(end="2016-12-30", periods=700)
    )


def crashing():
    closes = calm()
    closes[CRASH:"2016-12-09"] *= 0.83
    return closes


def project_with(folder, limits, keys="", closes=None, index=None):
    project = PlainProject(folder)
    project.add(
        "fund", crashing() if closes is None else closes, f"{RISK}{keys}limits = [{limits}]\n", "price"
    )
    return project.add("index", calm(1) if index is None else index, RISK, "price")


def alerts(project):
    return project.rows("SELECT date::VARCHAR, state FROM alerts WHERE rule = 'limit' ORDER BY ALL")


@pytest.fixture(scope="module")
def december(tmp_path_factory):
    limits = """
        { name = "daily", value_at_risk = 5 },
        { name = "monthly", value_at_risk = 90, horizon = 20 },
        { name = "relative", value_at_risk_multiple = 2, of = "index" },
        { name = "floor", below = 90 },
        { name = "ceiling", above = 500 },
    """
    project = project_with(tmp_path_factory.mktemp("limits"), limits)
    backfill(project, "2016-11-28", "2016-12-13")
    project.terminal = project("run", "--as-of", "2016-12-14").stdout
    return project


def figures(project, name):
    rows = project.rows("SELECT origin, figure FROM limit_use WHERE name = ? ORDER BY origin", name)
    return pd.Series(dict(rows))


def value_at_risk(project, series, horizon=1, column="value_at_risk"):
    where = "model = 'ensemble' AND series_id = ? AND horizon = ?"
    return pd.Series(
        dict(project.rows(f"SELECT origin, {column} FROM risk WHERE {where} ORDER BY 1", series, horizon))
    )


def test_a_limit_reads_the_risk_of_its_own_horizon(december):
    pd.testing.assert_series_equal(figures(december, "daily"), value_at_risk(december, "fund"))
    pd.testing.assert_series_equal(figures(december, "monthly"), value_at_risk(december, "fund", 20))


def test_a_multiple_divides_by_the_other_series_risk_of_the_same_day(december):
    expected = value_at_risk(december, "fund") / value_at_risk(december, "index")
    pd.testing.assert_series_equal(figures(december, "relative"), expected)


def test_use_passes_one_exactly_when_a_limit_is_breached(december):
    rows = december.rows("SELECT DISTINCT used > 1, breached FROM limit_use ORDER BY ALL")
    assert rows == [(False, False), (True, True)]


def test_each_limit_alerts_on_the_way_in_and_out(december):
    assert alerts(december) == [
        (CRASH, "breached: daily"),
        (CRASH, "breached: floor"),
        (CRASH, "breached: relative"),
        (RECOVERY, "within: floor"),
        # The monitor starts without a state, and tells what is breached.
        ("2016-12-14", "breached: daily"),
        ("2016-12-14", "breached: relative"),
    ]


def test_the_overview_has_the_limit_that_is_used_most(december):
    (most_used,) = december.rows("SELECT name, used FROM limit_use ORDER BY as_of DESC, used DESC LIMIT 1")
    shown = december.rows("SELECT limit_name, limit_used, limits_breached, limits_unchecked FROM overview")
    assert shown == [(*most_used, 2, 0), (None, None, None, None)]


def test_the_terminal_and_the_page_show_the_use(december):
    assert 'The limit "daily" is breached' in december.terminal
    assert "2 of 5 breached" in (december.folder / "store" / "report.html").read_text()


def test_news_of_one_limit_leaves_anothers_breach_on_the_page(tmp_path):
    project = project_with(tmp_path, "{ below = 90 }, { below = 500 }")
    monitor(project, "2016-12-09")
    project("run", "--as-of", RECOVERY)
    changed, _, standing = (tmp_path / "store" / "report.html").read_text().partition('id="standing"')
    assert "holds again" in changed
    assert "limit breached" in standing.partition("</section>")[0]


def test_a_breach_among_missed_mornings_is_told(tmp_path):
    project = project_with(tmp_path, "{ below = 90 }")
    monitor(project, "2016-12-01")
    monitor(project, "2016-12-14")
    assert alerts(project) == [(CRASH, "breached: below 90"), (RECOVERY, "within: below 90")]


def test_an_edited_limit_changes_no_earlier_date_and_redoes_no_risk(tmp_path):
    project = project_with(tmp_path, '{ name = "cap", value_at_risk = 50 }')
    monitor(project, "2016-11-25")
    project.change("= 50", "= 0.5")
    monitor(project, "2016-11-26")
    assert project.rows("SELECT level, breached FROM limit_use ORDER BY as_of") == [(50, False), (0.5, True)]
    assert project.rows("SELECT count(DISTINCT as_of) FROM risk") == [(1,)]
    assert alerts(project) == [("2016-11-25", "breached: cap")]


def test_a_removed_limit_leaves_the_overview(tmp_path):
    project = project_with(tmp_path, "{ above = 1 }")
    monitor(project, "2016-11-28")
    project.change("{ above = 1 }", "")
    done = project("run", "--as-of", "2016-11-29")
    assert project.rows("SELECT count(limit_name) FROM overview") == [(0,)]
    assert "above 1" not in done.stdout
    assert "is breached" not in (tmp_path / "store" / "report.html").read_text().replace(
        project.rows("SELECT detail FROM alerts")[0][0].replace('"', "&#34;"), ""
    )


def test_a_short_position_is_limited_upwards(tmp_path):
    project = project_with(tmp_path, '{ name = "cap", value_at_risk = 5 }', 'side = "short"\n')
    monitor(project, CRASH)
    expected = value_at_risk(project, "fund", column="short_value_at_risk")
    pd.testing.assert_series_equal(figures(project, "cap"), expected)


def test_a_late_reference_is_named_and_its_arrival_rewrites_nothing(tmp_path):
    project = project_with(
        tmp_path, '{ value_at_risk_multiple = 2, of = "index" }', index=calm(1)[:"2016-11-28"]
    )
    monitor(project, "2016-11-28")
    monitor(project, "2016-11-29")
    query = "SELECT figure, note FROM limit_use WHERE as_of = '2016-11-29' AND NOT late"
    published = project.rows(query)
    assert published[0][1] == "The value at risk of index is that of 2016-11-28."
    project.write("index", calm(1))
    monitor(project, "2016-11-30")
    assert project.rows(query) == published


def test_a_limit_that_can_no_longer_be_checked_says_so(tmp_path):
    project = project_with(
        tmp_path, '{ name = "cap", value_at_risk_multiple = 9, of = "index" }', index=calm(1)[:"2016-11-14"]
    )
    monitor(project, "2016-11-14")
    monitor(project, "2016-11-23")
    assert alerts(project) == [("2016-11-22", "unchecked: cap")]
    assert project.rows("SELECT limits_unchecked FROM overview WHERE series_id = 'fund'") == [(1,)]


def test_a_monthly_series_with_no_other_analysis_can_have_a_level(tmp_path):
    project = PlainProject(tmp_path).add("ore", prices(), "analyses = []\nlimits = [{ above = 1 }]\n")
    monitor(project, "2010-12-31")
    assert project.rows("SELECT figure, breached FROM limit_use") == [
        (pytest.approx(prices().iloc[-1]), True)
    ]


def test_a_monthly_series_has_no_risk_to_limit(tmp_path):
    project = PlainProject(tmp_path).add("ore", prices(), RISK + "limits = [{ value_at_risk = 1 }]\n")
    monitor(project, "2010-12-31")
    ((message,),) = project.rows("SELECT message FROM analysis_status WHERE analysis = 'limits'")
    assert "needs daily observations, but these are monthly" in message
