"""A signal ends a command within seconds, whatever it is doing."""

import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil
import pytest

from support import own_models
from support.flows import Project, prefect_api, prices, wait_for  # noqa: F401
from support.workers import is_gone

NO_ANALYSIS = "analyses = []\n"
RUN = ("run", "--as-of", "2010-12-31")
#: What a step is replaced with. Each would take hours.
ENDLESS = {
    "query": "context.store.rows('SELECT sum(a.range * b.range) FROM range(9999999) a, range(9999999) b')",
    "compiled code": "hashlib.pbkdf2_hmac('sha512', b'', b'', 2**31 - 1)",
}
COMMAND = """
import hashlib, pathlib, signal
from foreshock.cli.main import main
from foreshock.tasks.execute.runner import Runner

def endless(context, *_):
    pathlib.Path("busy").touch()
    {code}

step = Runner.step
Runner.step = lambda self, stage, function: step(self, stage, endless if stage == {stage!r} else function)
signal.signal(signal.SIGINT, signal.default_int_handler)
{call}
"""


@contextmanager
def started(project, *arguments, stage=None, code="pass", call="main()"):
    script = COMMAND.format(stage=stage, code=code, call=call)
    command = [sys.executable, "-P", "-c", script, *arguments]
    with subprocess.Popen(command, cwd=project.folder, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def until_exists(file, process):
    wait_for(lambda: file.exists() or process.poll() is not None)
    time.sleep(0.5)


def stop(process, number):
    """Return the exit status. The work takes ten minutes or more, so a busy machine passes too."""
    family = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(number)
    status = process.wait(60)
    assert all(is_gone(member, seconds=2) for member in family)
    return status


@pytest.mark.parametrize(
    ("doing", "number"), [("query", signal.SIGINT), ("compiled code", signal.SIGTERM)], ids=str
)
def test_a_step_that_python_cannot_interrupt_is_ended(tmp_path, doing, number):
    project = Project(tmp_path).add("oil", prices(), NO_ANALYSIS)
    with started(project, *RUN, "--no-prefect", stage="Scoring", code=ENDLESS[doing]) as process:
        until_exists(tmp_path / "busy", process)
        assert stop(process, number) == 128 + number
    assert project.rows("SELECT status FROM runs") == [("interrupted",)]
    assert project.rows("SELECT count(*) FROM observations") == [(120,)]


@pytest.mark.parametrize(
    ("options", "number"), [(["--no-prefect"], signal.SIGINT), ([], signal.SIGTERM)], ids=["plain", "prefect"]
)
def test_a_hanging_forecaster_ends_with_the_run_and_finished_dates_are_kept(
    tmp_path, request, options, number
):
    if not options:
        request.getfixturevalue("prefect_api")
    keys = '{ how = "holds the GIL", when = "2010-12", refit = "always", log = "busy" }'
    own = f'{{ name = "mine", path = "{own_models.__file__}:Unruly", options = {keys} }}'
    project = Project(tmp_path, "compute = { threads = 2 }")
    project.add("oil", prices(), f"{NO_ANALYSIS}forecast = {{ horizons = [1], forecasters = [{own}] }}")
    # Two dates, so that each has a task and a thread to itself.
    call = "import foreshock.cli.progress as p; p.SECONDS_PER_LINE = 0; main()"
    with started(project, "backfill", "--from=2010-11-01", "--to=2010-12-31", *options, call=call) as process:
        next(line for line in process.stderr if "1 of 2" in line)
        until_exists(tmp_path / "busy", process)
        assert stop(process, number) == 128 + number
    assert project.rows("SELECT status FROM runs") == [("interrupted",)]
    assert project.rows("SELECT month(origin) FROM forecasts") == [(11,)]


def test_a_download_that_never_ends_is_left(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        project = Project(tmp_path).add("oil", None, NO_ANALYSIS)
        project.change(
            '"file", path = "oil.csv"', f'"url", url = "http://127.0.0.1:{server.getsockname()[1]}/"'
        )
        server.settimeout(120)
        with started(project, *RUN, "--no-prefect") as process, server.accept()[0]:
            assert stop(process, signal.SIGTERM) == 143
    assert project.rows("SELECT status, message FROM runs") == [("interrupted", "Stopped by SIGTERM.")]


def test_sigterm_unwinds_a_call_from_python_and_then_ends_the_program(tmp_path):
    project = Project(tmp_path).add("oil", prices(), NO_ANALYSIS)
    call = "from foreshock.pipeline import monitor; monitor('foreshock.toml', '2010-12-31')"
    with started(project, stage="Scoring", code=ENDLESS["query"], call=call) as process:
        until_exists(tmp_path / "busy", process)
        assert stop(process, signal.SIGTERM) == -signal.SIGTERM
    assert project.rows("SELECT status FROM runs") == [("interrupted",)]
