"""Each analysis has its own version, sample and dates, and a rolling one gives a run of dates at once."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from foreshock.tasks.ingest.vintages import Vintages
from foreshock.tasks.plan.grouping import jobs_for
from foreshock.tasks.prepare import analysis_dates
from foreshock.tasks.run.jobs import Job
from foreshock.tasks.run.subject import Subject
from support import own_models
from support.flows import Project, prices
from support.runs import backfill, monitor
from support.studies import settings_of

WALK = f"{own_models.__file__}:Walk"
BOTH = f"""analyses = ["baselines"]
[series.forecast]
baselines = ["random_walk"]
horizons = [1]
forecasters = [{{ name = "mine", path = "{WALK}" }}]
"""
DAYS = pd.bdate_range("2009-10-01", "2010-02-15")


@settings(max_examples=12)
@given(
    kind=st.sampled_from(["price", "return", "volume"]),
    frequency=st.sampled_from(["native", "weekly"]),
    window=st.sampled_from([20, "all"]),
    lag_days=st.integers(0, 3),
    gap=st.tuples(st.integers(50, 90), st.sampled_from([0, 1, 15])),
    odd=st.tuples(st.integers(60, 97), st.sampled_from([1, 0, 100])),
    as_known=st.booleans(),
)
def test_a_run_of_dates_gives_what_each_date_gives_alone(gap, odd, as_known, **keys):
    values = np.exp(0.01 * np.random.default_rng(0).normal(size=len(DAYS)).cumsum())
    values = np.diff(values, prepend=1) if keys["kind"] == "return" else values
    values[odd[0]] *= odd[1]
    kept = np.delete(np.arange(len(DAYS)), range(gap[0], min(sum(gap), len(DAYS))))
    days = DAYS.to_numpy("M8[D]").astype(np.int64)[kept]
    vintages = Vintages(days, days // 9 * 9 + 8, np.zeros_like(days), values[kept])
    series = settings_of(**keys, analyses=[], forecast={"forecasters": [{"name": "mine", "path": WALK}]})
    dates = analysis_dates(vintages.newest(), series, date(2009, 12, 28), date(2010, 2, 15))
    subject = Subject(series, vintages, as_known)
    methods = subject.methods(date(2010, 2, 15))

    def rows(jobs):
        found = (row for job in jobs for outcome in job.run() for row in outcome.all_rows())
        return sorted(found, key=lambda row: (row[1]["as_of"], row[0], row[1].get("horizon")))

    together = rows(jobs_for(subject, dict.fromkeys(methods, dates)))
    assert together == rows(Job(subject, methods, (day,)) for day in dates)


def test_a_new_version_redoes_only_its_own_results(tmp_path):
    def set_version(number):
        source = f"from support import own_models\nclass Walk(own_models.Walk): version = {number}"
        (tmp_path / "mine.py").write_text(source)

    set_version(1)
    project = Project(tmp_path).add("oil", prices(), BOTH.replace(own_models.__file__, "mine.py"))
    makers = "SELECT DISTINCT model, run_id FROM forecasts ORDER BY model"
    first = backfill(project, "2010-09-01", "2010-12-31").run_id
    assert backfill(project, "2010-09-01", "2010-12-31").dates["oil"] == {"unchanged": 4}
    set_version(2)
    second = backfill(project, "2010-09-01", "2010-12-31").run_id
    assert project.rows(makers) == [("mine", second), ("random_walk", first)]
    assert project.rows("SELECT count(*), count(settings) FROM provenance") == [(4, 4)]

    set_version(3)
    monitor(project, "2011-01-03")
    latest = "SELECT model, as_of FROM latest_forecasts ORDER BY model"
    assert project.rows(latest) == [("mine", date(2011, 1, 3)), ("random_walk", date(2010, 12, 31))]
    project.change('["baselines"]', "[]")
    monitor(project, "2011-01-04")
    assert project.rows(latest) == [("mine", date(2011, 1, 3))]


def test_one_daily_file_has_daily_and_monthly_answers(tmp_path):
    days = pd.bdate_range("2005-01-01", "2010-12-10")
    daily = pd.Series(np.exp(0.01 * np.random.default_rng(0).normal(size=len(days)).cumsum()), days)
    keys = 'analyses = ["baselines", "risk"]\nforecast = { baselines = ["random_walk"], horizons = [1] }\n'
    project = Project(tmp_path).add("acme", daily, keys, kind="price")
    assert backfill(project, "2010-11-29", "2010-12-10").dates["acme"] == {"ok": 10}
    assert project.rows("SELECT as_of, origin_value FROM forecasts") == [
        (date(2010, 11, 30), pytest.approx(daily["2010-11-30"]))
    ]
    assert project.rows("SELECT analysis, status, last_date FROM latest_analysis_status ORDER BY 1") == [
        ("baselines", "unchanged", date(2010, 11, 30)),
        ("risk", "ok", date(2010, 12, 10)),
    ]
