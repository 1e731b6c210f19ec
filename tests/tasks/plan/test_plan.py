from datetime import date

import pytest

from foreshock.config import load_config
from foreshock.tasks.plan.answers import plan_answers
from foreshock.tasks.plan.backfill import describe_plan, plan_backfill
from foreshock.tasks.run import analyse
from foreshock.tasks.run.context import ingest_series, open_run
from foreshock.tasks.run.results import commit_results
from support.flows import Project, prices

AUTUMN, DAY = date(2010, 10, 1), date(2010, 12, 31)


def plans_after(tmp_path, monkeypatch, analysis, revised=None):
    """Backfill with a stand-in analysis, and return the dates that the monitor and a backfill would redo."""
    monkeypatch.setattr(analyse, "load", lambda name: analysis)
    project = Project(tmp_path).add("oil", prices())
    with open_run(load_config(project.path), "backfill", DAY) as context:
        ingest_series(context, ())
        commit_results(context, (job.run() for job in plan_backfill(context, AUTUMN).jobs))
        if revised:
            project.write("oil", prices().mask(prices().index == revised, lambda p: 1.01 * p))
            ingest_series(context, ())
        plans = plan_answers(context).jobs, plan_backfill(context, AUTUMN).jobs
    return [[job.dates[-1].month for job in jobs] for jobs in plans]


@pytest.mark.parametrize(("revised", "months"), [(None, [[], []]), ("2010-11-30", [[12], [11, 12]])])
def test_only_the_dates_that_a_revision_reaches_are_redone(tmp_path, monkeypatch, revised, months):
    assert plans_after(tmp_path, monkeypatch, lambda study: [], revised) == months


def test_a_failed_analysis_is_tried_again_though_nothing_changed(tmp_path, monkeypatch):
    def run_out_of_memory(study):
        raise MemoryError

    assert plans_after(tmp_path, monkeypatch, run_out_of_memory) == [[12], [10, 11, 12]]


def test_a_backfill_says_what_it_will_redo_and_why(tmp_path, monkeypatch):
    plans_after(tmp_path, monkeypatch, lambda study: [], "2010-11-30")
    path = tmp_path / "foreshock.toml"

    def plan():
        with open_run(load_config(path), "backfill", DAY) as context:
            ingest_series(context, ())
            return describe_plan(context, plan_backfill(context, date(2010, 9, 1)))

    path.write_text(path.read_text() + "volume = { bootstrap = 77 }\n")
    assert plan() == "1 new date to analyse; 2 to redo because the data changed; 1 up to date."
    path.write_text(path.read_text().replace("[1, 1]", "[2, 1]"))
    assert "; 1 to redo because the settings changed." in plan()
