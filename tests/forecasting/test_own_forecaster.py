"""A package outside the checkout adds a forecaster, with no edit of Foreshock."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from support import own_models
from support.flows import Project, prefect_api, prices  # noqa: F401

SETTINGS = """analyses = ["baselines"]
[series.forecast]
baselines = ["random_walk"]
horizons = [1]
show = "toy"
forecasters = [{ name = "toy", options = { width = 0.5 } }, "absent"]
"""


def install(folder):
    """Lay a package out as pip does."""
    (info := folder / "toys-1.0.dist-info").mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: toys\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[foreshock.forecasters]\ntoy = toys:Walk\n")
    shutil.copy(own_models.__file__, folder / "toys.py")
    return folder


@pytest.mark.usefixtures("prefect_api")
def test_it_runs_on_dask_is_scored_and_shown_and_a_missing_one_fails_alone(tmp_path):
    values = prices()
    values.iloc[-1] = 1.6 * values.iloc[-2]
    project = Project(tmp_path, '[compute]\ndask = "local"\nthreads = 1').add("oil", values, SETTINGS)
    environment = os.environ | {"PYTHONPATH": str(install(tmp_path / "site"))}

    def foreshock(*arguments):
        command = [sys.executable, "-P", "-m", "foreshock.cli.main", *arguments]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        return done.returncode, " ".join((done.stdout + done.stderr).split())

    status, said = foreshock("backfill", "--from", "2010-01-01", "--to", "2010-12-31")
    assert status == 1
    assert "no installed package has the entry point 'absent'" in said
    assert "far above the median forecast" in said
    project.change(', "absent"', "")
    status, said = foreshock("run", "--as-of", "2011-01-03")
    assert (status, "(toy)" in said) == (0, True)
    assert project.rows("SELECT model, rival, scored FROM overview") == [("toy", "random_walk", 11)]
    assert "toy" in (tmp_path / "store" / "report.html").read_text()


@pytest.mark.usefixtures("prefect_api")
def test_on_a_cluster_it_crashes_alone_and_leaves_the_workers_no_process(tmp_path):
    distributed = pytest.importorskip("distributed")
    keys = '{ how = "crashes", when = "2010-11", refit = "always" }'
    own = f'{{ name = "mine", path = "{own_models.__file__}:Unruly", options = {keys} }}'
    local = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(**local) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        project = Project(tmp_path, f'compute = {{ dask = "{cluster.scheduler_address}" }}')
        project.add("oil", prices(), f"analyses = []\nforecast = {{ horizons = [1], forecasters = [{own}] }}")
        result = project("backfill", "--from", "2010-10-01", "--to", "2010-12-31")
        [worker] = client.run(os.getpid).values()
        assert psutil.Process(worker).children() == []
    assert result.status == 1
    assert "the process of mine ended as it tried to forecast (signal 11" in result.stderr
    assert project.rows("SELECT month(origin) FROM forecasts ORDER BY 1") == [(10,), (12,)]


def test_a_class_of_the_calling_script_is_sent_along(tmp_path):
    own = '{ name = "mine", path = "__main__:Walk" }'
    Project(tmp_path).add("oil", prices(), f"analyses = []\nforecast = {{ forecasters = [{own}] }}")
    call = "from foreshock.pipeline import monitor\nprint(monitor('foreshock.toml', '2010-12-31').headline)"
    command = [sys.executable, "-P", "-c", Path(own_models.__file__).read_text() + call]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "1 series as of 2010-12-31: 1 ok.\n", done.stderr
