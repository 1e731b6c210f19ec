from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from datetime import date

import numpy as np
import pytest

from foreshock.tasks.execute.workers import Workers
from foreshock.tasks.run.jobs import Job
from support.data import monthly_market, volume
from support.flows import QUICK, PlainProject, Project, assert_same_rows, prices
from support.webhook import webhook

# The order is chosen anew when the year changes, and the horizon of 2 is simulated.
SELECTING = "marst = { max_order = [1, 1], horizons = [1, 2] }\n"
WINTER = ("--from", "2009-11-01", "--to", "2010-01-31")


def test_backfill_rows_equal_those_of_a_fresh_run_and_ignore_later_data(tmp_path):
    oil = prices()
    replayed = PlainProject(tmp_path / "backfill").add("oil", oil, SELECTING)
    assert replayed("backfill", *WINTER).status == 0
    assert replayed.rows("SELECT DISTINCT year(sample_end) FROM order_selection ORDER BY 1") == [
        (2008,),
        (2009,),
    ]

    for day in ("2009-12-31", "2010-01-31"):
        noisy = oil.where(oil.index <= day, np.random.default_rng(1).lognormal(3, 2, len(oil)))
        fresh = PlainProject(tmp_path / day, "compute = { threads = 1 }").add("oil", noisy, SELECTING)
        assert fresh("run", "--as-of", day).status == 0
        assert_same_rows(fresh.results(), replayed.results(f"as_of = '{day}'"))

    scored = replayed.rows("SELECT DISTINCT as_of, outcome FROM forecast_scores WHERE horizon = 1 ORDER BY 1")
    assert scored == [(day.date(), pytest.approx(value)) for day, value in oil["2009-12":"2010-01"].items()]


def test_returns_and_volume_are_backfilled_at_their_own_dates(tmp_path):
    project = PlainProject(tmp_path).add("market", monthly_market()["1970":], "", "return")
    traded = 'window = 150\nanalyses = ["noncausality"]\nvolume = { bootstrap = 50, order = 1 }'
    project.add("walmart", volume("WMT", "2004-01-01", "2005-12-31"), traded, "volume")

    assert project("backfill", "--from", "2004-12-29", "--to", "2005-01-04", "--every", "3").status == 0

    assert project.rows("SELECT series_id, as_of FROM verdicts ORDER BY ALL") == [
        ("market", date(2004, 12, 31)),
        ("walmart", date(2004, 12, 29)),
        ("walmart", date(2005, 1, 3)),
    ]


def test_an_interrupted_backfill_resumes_without_redoing_finished_dates(tmp_path, monkeypatch):
    project = PlainProject(tmp_path).add("oil", prices())
    year = ("--from", "2010-01-01", "--to", "2010-12-31")
    run_all, run_one, analysed = Workers.run, Job.run, []

    def stop_after_five(self, jobs, stage):
        yield from run_all(self, jobs[:5], stage)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Workers, "run", stop_after_five)
        assert project("backfill", *year).status == 130
    monkeypatch.setattr(Job, "run", lambda job: analysed.append(job.dates[-1].month) or run_one(job))
    assert project("backfill", *year).status == 0

    assert sorted(analysed) == list(range(6, 13))
    assert project.rows("SELECT status FROM runs ORDER BY started_at") == [("interrupted",), ("ok",)]
    assert project.rows("SELECT count(*), count(DISTINCT as_of) FROM forecasts") == [(12, 12)]
    assert project.rows("SELECT count(*) FROM forecast_scores") == [(11,)]


def test_a_backfill_records_alerts_and_no_run_sends_them(tmp_path, monkeypatch):
    jumping = prices()
    jumping["2010-06":] *= 2
    project = PlainProject(tmp_path, '[alerts]\nwebhook_env = "HOOK"\nrules = ["surprise"]').add(
        "oil", jumping
    )
    with webhook() as hook:
        monkeypatch.setenv("HOOK", hook.url)
        result = project("backfill", "--from", "2010-05-01", "--to", "2010-06-30")
        project("run", "--as-of", "2010-12-31")

    assert "far above" in result.stdout
    assert project.rows("SELECT as_of, rule, delivery FROM alerts") == [
        (date(2010, 6, 30), "surprise", "none")
    ]
    assert hook.requests == 0


def test_as_known_replays_the_vintage_of_each_date(tmp_path):
    oil = prices()
    project = PlainProject(tmp_path).add("oil", oil[:"2010-10"])
    dated = project.path.read_text().replace('"oil.csv"', '"oil.csv", known_from = 2010-10-31')
    project.path.write_text(dated)
    project("run", "--as-of", "2010-10-31")
    project.write("oil", oil.where(oil.index != "2010-10-31", 1.01 * oil))
    project.path.write_text(dated.replace("2010-10-31", "2010-12-31"))

    assert project("backfill", "--from", "2010-10-01", "--to", "2010-12-31", "--as-known").status == 0

    first, last = pytest.approx(oil["2010-10-31"]), pytest.approx(oil["2010-12-31"])
    assert project.rows("SELECT origin_value FROM forecasts ORDER BY as_of") == [(first,), (first,), (last,)]


@pytest.mark.usefixtures("prefect_api")
def test_two_dask_workers_give_the_rows_that_threads_give(tmp_path):
    distributed = pytest.importorskip("distributed")
    led = SELECTING + 'analyses = ["marst", "ensemble"]\nleaders = ["gas"]\n'
    threads = Project(tmp_path / "threads").add("oil", prices(), led).add("gas", prices(seed=1), QUICK)
    assert threads("backfill", *WINTER).status == 0

    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with (
        distributed.LocalCluster(**options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        dask = Project(tmp_path / "dask", f'compute = {{ dask = "{cluster.scheduler_address}" }}')
        result = dask.add("oil", prices(), led).add("gas", prices(seed=1), QUICK)("backfill", *WINTER)
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count)

    assert result.status == 0, result.stderr
    assert len(executed) == 2
    assert all(executed.values())
    assert_same_rows(dask.results(), threads.results())


@pytest.mark.usefixtures("prefect_api")
def test_runs_of_one_store_queue_up_while_a_backfill_writes_beside_them(tmp_path):
    from foreshock.flows.backfill import backfill
    from foreshock.flows.monitor import monitor

    project = Project(tmp_path).add("oil", prices())
    config, last = str(project.path), date(2010, 12, 31)
    calls = [(monitor, config, last)] * 2 + [(backfill, config, date(2010, 1, 1), date(2010, 6, 30))]
    with ThreadPoolExecutor(len(calls)) as pool:
        futures = [pool.submit(copy_context().run, *call) for call in calls]
    assert all(future.result().ok for future in futures)

    first, second = project.rows("SELECT started_at, finished_at FROM runs WHERE flow = 'monitor' ORDER BY 1")
    assert first[1] <= second[0]
    assert project.rows("SELECT count(*), count(DISTINCT as_of) FROM forecasts") == [(7, 7)]
    assert project.rows("SELECT count(*) FROM observation_vintages") == [(len(prices()),)]
