"""Whatever a user's forecaster does, it fails alone."""

import json
import sys

import psutil
import pytest

from foreshock.registry import hosts
from support import own_models
from support.flows import Project, prices
from support.runs import backfill, monitor

STATUSES = "SELECT series_id, analysis, status FROM analysis_status ORDER BY ALL"


def with_forecaster(path=f"{own_models.__file__}:Unruly", time_limit=60, **options):
    keys = ", ".join(f"{key} = {json.dumps(str(value))}" for key, value in options.items())
    return (
        'analyses = ["baselines"]\n[series.forecast]\nbaselines = ["random_walk"]\nhorizons = [1]\n'
        f'[[series.forecast.forecasters]]\nname = "mine"\npath = "{path}"\n'
        f"time_limit = {time_limit}\noptions = {{ {keys} }}\n"
    )


def attempts(log):
    return len(log.read_text().split())


@pytest.fixture(autouse=True)
def no_process_is_left():
    before = set(psutil.Process().children(recursive=True))
    yield
    assert set(psutil.Process().children(recursive=True)) <= before


@pytest.fixture
def short_limit(monkeypatch):
    """Only the calls that hang get a short limit, so that a busy machine cannot fail the others."""
    call = hosts.Child.call

    def hurried(child, function, *arguments, limit=None):
        hangs = function is hosts.hosted.forecast and str(arguments[1].y.index[-1]).startswith(short.when)
        return call(child, function, *arguments, limit=0.5 if hangs else limit)

    short = type("Short", (), {"when": ""})
    monkeypatch.setattr(hosts.Child, "call", hurried)
    return short


@pytest.mark.parametrize(
    ("how", "when", "message"),
    [
        ("sleeps", "built", "mine took more than its time_limit of 3 s to load, and was stopped"),
        ("holds the GIL", "", "mine took more than its time_limit of 3 s to forecast, and was stopped"),
        ("exits", "", "mine called sys.exit(0)"),
        ("exits", "built", "mine called sys.exit(0)"),
        ("vanishes", "", "the process of mine ended as it tried to forecast (exit status 0)"),
        ("raises", "", "mine raised KeyboardInterrupt('mine')"),
        ("crashes", "built", "the process of mine ended as it tried to load (signal 11, Segmentation fault"),
        ("asks", "", "mine tried to read standard input"),
    ],
)
def test_it_fails_alone_with_its_name_and_the_cause(tmp_path, how, when, message):
    limit = 3 if "time_limit" in message else 60
    project = Project(tmp_path).add("oil", prices(), with_forecaster(time_limit=limit, how=how, when=when))
    project.add("gas", prices(seed=1), with_forecaster(how="behaves"))

    result = project("run", "--as-of", "2010-12-31", "--no-prefect")

    assert result.status == 1
    assert project.rows(STATUSES) == [
        ("gas", "baselines", "ok"),
        ("gas", "mine", "ok"),
        ("oil", "baselines", "ok"),
        ("oil", "mine", "failed"),
    ]
    assert message in result.stdout


def test_a_module_that_hangs_at_import_is_tried_once_for_all_series_and_dates(tmp_path):
    (tmp_path / "stuck.py").write_text(
        f"import time\nopen({str(tmp_path / 'log')!r}, 'a').write('tried ')\ntime.sleep(600)"
    )
    project = Project(tmp_path)
    for name in ("oil", "gas"):
        project.add(name, prices(), with_forecaster("stuck.py:Model", time_limit=2))

    summary = backfill(project, "2010-01-01", "2010-12-31")

    assert all("time_limit of 2 s to load" in summary.failures[name] for name in ("oil", "gas"))
    assert attempts(tmp_path / "log") == 1
    assert project.rows("SELECT model, count(*) FROM forecasts GROUP BY model") == [("random_walk", 24)]


@pytest.mark.parametrize("refit", ["always", "annual"])
@pytest.mark.usefixtures("short_limit")
def test_one_that_always_hangs_costs_a_backfill_three_limits(tmp_path, refit):
    settings = with_forecaster(how="sleeps", refit=refit, log=tmp_path / "log")
    project = Project(tmp_path, "compute = { threads = 1 }").add("oil", prices(), settings)

    summary = backfill(project, "2005-01-01", "2010-12-31")

    assert attempts(tmp_path / "log") == 3
    assert "this run did not ask it again" in summary.failures["oil"]
    assert summary.dates["oil"] == {"failed": 72}


def test_a_hang_in_one_year_costs_one_limit_and_only_that_year(tmp_path, short_limit):
    short_limit.when = "2008"
    project = Project(tmp_path, "compute = { threads = 1 }")
    project.add("oil", prices(), with_forecaster(how="sleeps", when="2008", log=tmp_path / "log"))

    backfill(project, "2007-01-01", "2010-12-31")

    assert attempts(tmp_path / "log") == 1
    years = "SELECT year(origin), count(*) FROM forecasts WHERE model = 'mine' GROUP BY 1 ORDER BY 1"
    assert project.rows(years) == [(2007, 12), (2009, 12), (2010, 12)]


def test_one_that_dies_on_every_series_is_given_up_for_the_rest(tmp_path):
    project = Project(tmp_path, "compute = { threads = 1 }")
    for number in range(hosts.LOSSES_IN_A_ROW + 2):
        project.add(f"s{number}", prices(), with_forecaster(how="vanishes", log=tmp_path / "log"))

    assert len(monitor(project, "2010-12-31").failures) == hosts.LOSSES_IN_A_ROW + 2
    assert attempts(tmp_path / "log") == hosts.LOSSES_IN_A_ROW


def test_what_it_prints_goes_to_standard_error(tmp_path, capfd):
    project = Project(tmp_path).add("oil", prices(), with_forecaster(how="prints"))
    assert monitor(project, "2010-12-31").ok
    assert capfd.readouterr() == ("", "chatter from Python\nchatter from C\n")


def test_an_error_keeps_its_traceback_and_the_run_never_imports_the_users_code(tmp_path):
    (tmp_path / "odd.py").write_text(
        "class Odd(Exception): pass\nclass Model:\n    def forecast(self, request): raise Odd('no luck')"
    )
    project = Project(tmp_path).add("oil", prices(), with_forecaster("odd.py:Model"))
    monitor(project, "2010-12-31")
    [(message, trace)] = project.rows(
        "SELECT message, traceback FROM analysis_status WHERE analysis = 'mine'"
    )
    assert message == "Odd: no luck"
    assert 'odd.py", line 3' in trace
    assert not [name for name in sys.modules if name.endswith("_odd")]


def test_another_time_limit_redoes_nothing(tmp_path):
    project = Project(tmp_path).add("oil", prices(), with_forecaster(how="behaves"))
    backfill(project, "2010-09-01", "2010-12-31")
    project.change("time_limit = 60", "time_limit = 90.5")
    assert backfill(project, "2010-09-01", "2010-12-31").dates["oil"] == {"unchanged": 4}
    assert monitor(project, "2011-01-03").dates["oil"] == {"unchanged": 1}


def test_it_fails_alone_inside_a_worker_process_too(tmp_path, monkeypatch):
    from foreshock.tasks.execute.workers import Workers

    enter = Workers.__enter__

    def with_all_work_in_a_process(workers):
        workers._add_processes(1e9, 2)
        workers._processes = workers._processes._replace(first_queue=0)
        return enter(workers)

    monkeypatch.setattr(Workers, "__enter__", with_all_work_in_a_process)
    settings = with_forecaster(how="vanishes", when="2010-11", refit="always")
    project = Project(tmp_path, "compute = { threads = 2 }").add("oil", prices(), settings)

    summary = backfill(project, "2010-09-01", "2010-12-31")

    assert summary.dates["oil"] == {"ok": 3, "failed": 1}
    assert "the process of mine ended" in summary.failures["oil"]
