"""Budgets through the monitor: alerts, edits, scores and the page."""

import numpy as np
import pandas as pd
import pytest

from foreshock.analyses.budgets.alert import judge
from foreshock.config.operations import AlertSettings
from foreshock.core.forecasting.scores import crps
from foreshock.report import write_report
from support.flows import PlainProject
from support.report import part, text
from support.runs import backfill, monitor

DAYS = pd.bdate_range("2016-01-01", "2021-05-31")
WALK = np.random.default_rng(2).normal(0, 0.015, len(DAYS)).cumsum()
#: It stands near 50, and from 10 March 2021 near 70.
PRICE = pd.Series(np.exp(WALK - WALK[-60]) * np.where(DAYS >= "2021-03-10", 70, 50), DAYS)
SETTINGS = """analyses = []
side = "short"
budgets = [
    { name = "spring", from = 2021-03-01, to = 2021-03-31, price = 56 },
    { name = "year", from = 2021-01-01, to = 2021-12-31, price = 58 },
]
"""
PUBLISHED = "FROM budgets WHERE as_of <= '2021-03-11' ORDER BY ALL"


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """After 11 March, the budget `spring` gets another end and another price."""
    project = PlainProject(tmp_path_factory.mktemp("budgets")).add("ore", PRICE, SETTINGS)
    monitor(project, "2021-03-08")
    project.printed = " ".join(project("run", "--as-of", "2021-03-11").stdout.split())
    project.published = project.rows(PUBLISHED)
    project.change("to = 2021-03-31, price = 56", "to = 2021-04-30, price = 90")
    backfill(project, "2021-03-08", "2021-03-16")
    for day in ("2021-03-17", "2021-04-06", "2021-05-03"):
        monitor(project, day)
    return project


def test_each_budget_alerts_once_when_passing_it_becomes_likely(project):
    alerts = project.rows("SELECT state, date::VARCHAR, detail FROM alerts WHERE rule = 'budget' ORDER BY 1")
    assert [alert[:2] for alert in alerts] == [("spring likely", "2021-03-10"), ("year likely", "2021-03-10")]
    assert alerts[0][2].startswith("The price of budget spring is likely to be passed. The average")


def test_the_terminal_tells_what_is_realised(project):
    assert (
        f"So far it is {PRICE['2021-03-01':'2021-03-11'].mean():.2f}, with 61 % of the span left"
        in project.printed
    )


def test_an_edit_leaves_what_was_published(project):
    live = "SEMI JOIN (FROM runs WHERE flow = 'monitor') USING (run_id) WHERE"
    assert project.rows(PUBLISHED.replace("WHERE", live)) == project.published


def test_each_forecast_is_scored_by_the_terms_that_it_was_made_for(project):
    rows = project.store.rows(
        """SELECT scored.*, quantiles FROM budget_outcomes AS scored
        JOIN budgets USING (series_id, name, to_date, model, origin) WHERE model = 'ensemble'"""
    )
    assert {(str(row["to_date"]), row["price"]) for row in rows} == {("2021-03-31", 56), ("2021-04-30", 90)}
    for row in rows:
        outcome = PRICE["2021-03-01" : str(row["to_date"])].mean()
        assert (row["outcome"], row["known_on"]) == (pytest.approx(outcome), row["to_date"])
        assert row["crps"] == pytest.approx(crps(row["quantiles"], outcome))
        assert row["brier"] == pytest.approx((row["p_above"] - (outcome > row["price"])) ** 2)


def test_skill_is_against_the_last_price(project):
    scores = {row["model"]: row for row in project.store.rows("FROM budget_scores WHERE price = 90")}
    assert scores["ensemble"]["skill"] == pytest.approx(
        1 - scores["ensemble"]["crps"] / scores["last_price"]["crps"]
    )
    assert scores["last_price"]["skill"] == 0


def test_overview_and_the_page_lead_with_the_open_budget(project):
    [(name, mean, chance)] = project.rows("SELECT budget, budget_mean, budget_p_above FROM overview")
    assert (name, chance > 2 / 3) == ("year", True)
    page = text(part(write_report(project.store).read_text(encoding="utf-8"), "ore"))
    assert f"Budget year, expected average {mean:.2f}" in page
    assert f"was {PRICE['2021-03':'2021-04'].mean():.2f}, against 90.00 in the budget" in page
    assert "The chart has it as it was expected on each date." in page


def test_a_chance_that_hovers_alerts_once_each_way():
    row = {
        "name": "x",
        "from_date": DAYS[0],
        "to_date": DAYS[-1],
        "price": 1.0,
        "mean": 1.0,
        "q05": 0.5,
        "q95": 2.0,
    }
    before, told = None, []
    for place, chance in enumerate([0.2, 0.55, 0.45, 0.7, 0.6, 0.7, 0.4, 0.7, 0.3, 0.4, 0.3, 0.6]):
        state = judge(row | {"p_above": chance, "side": "short"}, before, AlertSettings())
        if state and state.name != before:
            before = state.name
            told += [(place, state.severity)] if state.detail else []
    assert told == [(3, "warning"), (8, "info")]
