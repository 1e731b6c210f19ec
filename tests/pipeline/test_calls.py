import asyncio
import inspect
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pandas as pd
import pytest

from foreshock import pipeline
from foreshock.config import ConfigError
from support.flows import Project, prices

WALK = 'analyses = ["baselines"]\nforecast = { horizons = [1], baselines = ["random_walk"] }\n'


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path).add("oil", prices(), WALK).add("missing", None, WALK)


def test_a_failed_series_is_in_the_summary_and_raises_nothing(project):
    summary = pipeline.monitor(project.path, "2010-12-31")
    assert not summary.ok
    assert (list(summary.failures), summary.dates["oil"]) == (["missing"], {"ok": 1})
    assert project.rows("SELECT run_id, message FROM runs") == [(summary.run_id, summary.headline)]
    assert summary.warnings == []


def test_it_runs_inside_an_event_loop(project):
    async def cell():
        return pipeline.backfill(project.path, date(2010, 10, 1), pd.Timestamp("2010-12-31"), "oil")

    assert asyncio.run(cell()).dates == {"oil": {"ok": 3}}


def test_it_runs_off_the_main_thread(project):
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(pipeline.monitor, str(project.path), "2010-12-31", ["oil"]).result().ok


@pytest.mark.parametrize("name", ["monitor", "backfill"])
def test_it_takes_the_arguments_of_the_flow(name):
    def arguments(function):
        return [(one.name, one.default) for one in inspect.signature(function).parameters.values()]

    flow = getattr(__import__(f"foreshock.flows.{name}", fromlist=[name]), name)
    assert arguments(getattr(pipeline, name)) == arguments(flow.fn)


@pytest.mark.parametrize("wrong", ["31/12/2010", 2010, pd.NaT], ids=str)
def test_a_wrong_date_is_refused_before_any_work(project, wrong):
    with pytest.raises(ConfigError, match=r"as_of = .* is not a date"):
        pipeline.monitor(project.path, wrong)
    assert not (project.folder / "store").exists()


def test_dask_is_refused_without_prefect(tmp_path):
    project = Project(tmp_path, 'compute = { dask = "local" }').add("oil", prices(), WALK)
    result = project("run", "--no-prefect")
    assert result.status == 2
    assert "compute.dask needs Prefect" in result.stderr


def test_the_commands_never_import_prefect_with_no_prefect(tmp_path):
    Project(tmp_path).add("oil", prices(), WALK)
    script = (
        "import sys; sys.modules['prefect'] = None\n"
        "from foreshock.cli.main import app\n"
        "for call in ('backfill --from 2010-11-01 --to 2010-11-30', 'run --as-of 2010-12-31'):\n"
        "    assert not app([*call.split(), '--no-prefect'], standalone_mode=False)\n"
    )
    done = subprocess.run([sys.executable, "-P", "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count(": 1 ok.") == 2
