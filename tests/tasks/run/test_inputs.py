"""An analysis that reads another series."""

from dataclasses import replace
from datetime import date

import pytest

from foreshock.registry.analyses import methods
from foreshock.tasks.run import analyse
from foreshock.tasks.run import methods as chosen
from support.flows import Project, prices
from support.runs import backfill, monitor

INDEX = prices(seed=1)
SEEN = "SELECT as_of, q50 FROM forecasts ORDER BY as_of"


def echo(study):
    for at, origin in enumerate(study.origins):
        yield "forecasts", {"at": [at], "model": "echo", "q50": [study.inputs["index"].iloc[origin]]}


@pytest.fixture(params=[None, 12], ids=["one origin", "rolling"])
def project(request, tmp_path, monkeypatch):
    mar = next(method for method in methods() if method.name == "mar")
    reading = replace(mar, inputs=lambda settings: ["index"], most_origins=request.param)
    monkeypatch.setattr(chosen, "methods", lambda: (reading,))
    monkeypatch.setattr(analyse, "load", lambda method: echo)
    project = Project(tmp_path).add("oil", prices(), 'analyses = ["mar"]\n')
    return project.add("index", INDEX, "analyses = []\nlag_days = 3\n")


def test_it_sees_the_values_that_were_known_at_each_origin_also_when_run_alone(project):
    assert backfill(project, "2010-11-01", "2010-12-31", series=["oil"]).ok
    assert project.rows(SEEN) == [
        (date(2010, 11, 30), pytest.approx(INDEX["2010-10-31"])),
        (date(2010, 12, 31), pytest.approx(INDEX["2010-11-30"])),
    ]


def test_a_revision_of_the_input_redoes_the_dates_that_saw_it(project):
    backfill(project, "2010-10-01", "2010-12-31")
    project.write("index", INDEX.mask(INDEX.index == "2010-11-30", 1.01 * INDEX))
    assert backfill(project, "2010-10-01", "2010-12-31").dates["oil"] == {"ok": 1, "unchanged": 2}


def test_an_input_that_is_not_configured_is_named(project):
    project.change('id = "index"', 'id = "other"')
    assert "it reads the series 'index'" in monitor(project, "2010-12-31").failures["oil"]
