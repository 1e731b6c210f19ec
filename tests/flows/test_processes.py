import os
import subprocess
import sys

import pytest

from foreshock.flows import compute
from foreshock.tasks.run.jobs import Job
from support.flows import Project, assert_same_rows, prices

YEARS = ("--from", "2007-01-01", "--to", "2010-12-31")
LED = 'analyses = ["ensemble"]\nmarst = { horizons = [2] }\nleaders = ["gas"]\n'


@pytest.mark.usefixtures("prefect_api")
def test_a_long_backfill_moves_to_a_process_and_gives_the_rows_of_one_thread(tmp_path, monkeypatch):
    def backfilled(threads):
        project = Project(tmp_path / str(threads), f"compute = {{ threads = {threads} }}")
        project.add("oil", prices(), LED).add("gas", prices(seed=1), "analyses = []\n")
        assert project("backfill", *YEARS, "--series", "oil").status == 0
        return project.results()

    here, run = [], Job.run
    monkeypatch.setattr(Job, "run", lambda job: here.append(job) or run(job))
    monkeypatch.setattr(compute, "SECONDS_PER_PROCESS", 1e-3)
    alone = backfilled(1)
    assert len(here) == 48
    assert_same_rows(backfilled(2), alone)
    assert 48 < len(here) < 96


def test_a_worker_needs_no_main_guard_and_ends_when_its_parent_is_killed(tmp_path):
    (tmp_path / "script.py").write_text(
        "import os, time\n"
        "from foreshock.flows.processes import worker_processes\n"
        "with worker_processes(1) as pool:\n"
        "    print(pool.submit(os.getpid).result(), flush=True)\n"
        "    pool.submit(time.sleep, 120).result()\n"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "script.py"], cwd=tmp_path, **pipes) as parent:
        worker = int(parent.stdout.readline())
        assert worker not in {parent.pid, os.getpid()}
        parent.kill()
        # The worker shares the pipe, which ends only with it.
        assert parent.communicate(timeout=60)[0] == b""
