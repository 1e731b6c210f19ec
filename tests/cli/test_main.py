import json
import os
import re
import shlex
import socket
import subprocess
import sys

import pytest

from support.cli import foreshock
from support.flows import SCRIPTS, Project, prices
from support.runs import configure, day, store_results, within_run


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path).add("oil", prices())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run -c absent.toml", "absent.toml does not exist"),
        ("run --series oyl", "there is no series 'oyl'; the nearest is 'oil'"),
        ("run --as-of 31/12/2010", "is not a date"),
        ("run --as-of 2999-01-01", "is in the future"),
        ("backfill --from 2010-01-01 --to 2009-01-01", "is after --to"),
        ("backfill --from 2009-01-01 --to 2010-01-01 --every 0", "--every must be at least 1"),
        ("serve", "has no schedule"),
        ("demo --dir .", "is not the demo's"),
    ],
)
def test_a_wrong_call_exits_2_before_any_work(project, arguments, message):
    result = project(*arguments.split())
    assert (result.status, result.stdout) == (2, "")
    assert message in result.stderr
    assert not (project.folder / "store").exists()


def test_a_prefect_server_that_is_down_is_named_without_its_password(project):
    from prefect.settings import PREFECT_API_URL, temporary_settings

    within_run(configure(project.folder), day(1), lambda context: store_results(context, [[]]))
    with socket.socket() as closed, pytest.MonkeyPatch.context() as patch:
        closed.bind(("127.0.0.1", 0))
        host = f"127.0.0.1:{closed.getsockname()[1]}"
        patch.setenv("PREFECT_API_URL", f"http://me:hush@{host}/api")
        with temporary_settings({PREFECT_API_URL: os.environ["PREFECT_API_URL"]}):
            result = project("run")
    assert result.status == 1
    assert f"server at {host} does not answer" in result.stderr
    status = project("status")
    assert status.status == 1
    assert "Last run: failed" in status.stdout
    assert f"server at {host} does not answer" in status.stdout
    assert "hush" not in result.stderr + status.stdout


@pytest.mark.parametrize(("status", "exit_status"), [("ok", 0), ("failed", 1)])
def test_status_suits_a_health_check(project, status, exit_status):
    rows = [("analysis_status", {"status": status, "message": "[red]Why.[/red]"})]
    within_run(configure(project.folder), day(1), lambda context: store_results(context, [rows]))

    table, data = project("status"), project("status", "--format", "json")

    assert table.status == data.status == exit_status
    assert json.loads(data.stdout)["series"][0]["status"] == status
    assert ("oil: [red]Why.[/red]" in table.stdout) is (status == "failed")


def test_light_commands_import_neither_prefect_nor_numba(project):
    within_run(configure(project.folder), day(1), lambda context: store_results(context, [[]]))
    script = """
import sys
from foreshock.cli.main import app
for command in (["--help"], ["sql", "FROM runs"], ["read", "oil.csv"], ["status"]):
    assert not app(command, standalone_mode=False)
print("heavy:", sorted({"prefect", "numba"} & sys.modules.keys()))
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=project.folder, capture_output=True, text=True)
    assert done.stdout.endswith("heavy: []\n"), done.stderr


def test_the_demo_runs_on_a_temporary_server_and_its_queries_answer(tmp_path):
    environment = os.environ | {"PREFECT_HOME": str(tmp_path / "prefect"), "COLUMNS": "300"}
    environment.pop("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", None)

    done = subprocess.run(
        [SCRIPTS / "foreshock", "demo"], cwd=tmp_path, env=environment, capture_output=True, text=True
    )

    assert done.returncode == 0, done.stderr
    assert "Task run" not in done.stderr
    title, fund, budget, table, _, cases = done.stdout.split("\n\n")[:6]
    assert title == "The morning after 21 Dec 2018"
    # The positions of 21 December at that day's closes.
    value = 2000 * 2416.620117 + 520 * 6332.990234 + 15000 * 45.38 + 350041.17
    assert re.search(rf"Net value, USD +{value:,.0f} ", fund)
    now, before = re.search(r'limit "daily risk" +(\d+) % +(\d+) %', fund).groups()
    assert int(now) > 100 > int(before)
    assert re.search(r"Budget 2019: chance of passing 50.00 +\d+ %", budget)
    answered = {line.split()[0] for line in table.splitlines()[2:]}
    assert answered == {"fund", "wti", "brent", "market", "sp500", "sp500_volume"}
    assert int(re.search(r"(\d+) % at the peak of .* in July", cases)[1]) >= 30
    assert "The worst, 15 Oct 2008, lost 9.0 %" in cases
    assert "no test" in cases
    assert "period over" not in (tmp_path / "demo" / "store" / "report.html").read_text(encoding="utf-8")
    queries = re.findall(r"^  foreshock (sql .*)", done.stdout, re.MULTILINE)
    assert queries
    for query in queries:
        assert len(foreshock(*shlex.split(query), "--format", "csv", cwd=tmp_path).stdout.splitlines()) > 2
    assert foreshock("status", cwd=tmp_path / "demo").status == 0
