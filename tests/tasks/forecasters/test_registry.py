"""A forecaster is one file and one line: a copy of the source gets just that, and runs."""

import os
import shutil
import subprocess
import sys

import duckdb
import pytest

from support.data import ROOT
from support.flows import Project, prefect_api, prices  # noqa: F401

TOY = """
from ...core.forecasting.simple_distributions import Normal
from .base import Prediction


def toy(study, horizons):
    return {h: Prediction(Normal(study.sample.last_value, 0.03 * h)) for h in horizons}
"""
LINE = '    Forecaster("toy", "my toy"),\n'


@pytest.mark.usefixtures("prefect_api")
def test_a_toy_model_reaches_the_configuration_comparisons_alerts_findings_and_report(tmp_path):
    source = tmp_path / "source" / "foreshock"
    for marker in ROOT.glob("*/py.typed"):
        shutil.copytree(marker.parent, source / marker.parent.name, ignore=shutil.ignore_patterns("kernels"))
    (source / "tasks" / "forecasters" / "toy.py").write_text(TOY)
    registry = source / "registry" / "forecasters.py"
    registry.write_text(registry.read_text().replace("FORECASTERS = (\n", "FORECASTERS = (\n" + LINE))

    values = prices()
    values.iloc[-1] = 2 * values.iloc[-2]
    settings = 'analyses = ["baselines"]\nmarst = { baselines = ["random_walk", "toy"], horizons = [1] }\n'
    Project(tmp_path).add("oil", values, settings)

    def foreshock(*arguments):
        command = [sys.executable, "-P", "-m", "foreshock.cli.main", *arguments]
        environment = os.environ | {"PYTHONPATH": str(source.parent)}
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return " ".join(done.stdout.split())

    assert "far above the toy forecast" in foreshock("backfill", "--from", "2010-01-01", "--to", "2010-12-31")
    assert "(toy)" in foreshock("run")
    with duckdb.connect(tmp_path / "store" / "foreshock.duckdb", read_only=True) as client:
        assert client.sql("SELECT model, rival, scored FROM overview").fetchall() == [
            ("toy", "random_walk", 11)
        ]
    assert "The forecast (my toy)" in (tmp_path / "store" / "report.html").read_text()
