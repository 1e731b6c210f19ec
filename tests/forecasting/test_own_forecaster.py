"""A package outside the checkout adds a forecaster, with no edit of Foreshock."""

import os
import shutil
import subprocess
import sys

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
    assert "far above the toy forecast" in said
    project.change(', "absent"', "")
    status, said = foreshock("run", "--as-of", "2011-01-03")
    assert (status, "(toy)" in said) == (0, True)
    assert project.rows("SELECT model, rival, scored FROM overview") == [("toy", "random_walk", 11)]
    assert "toy" in (tmp_path / "store" / "report.html").read_text()
