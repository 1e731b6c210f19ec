import os
import pickle
import signal

import pytest

from foreshock.config.operations import Compute
from foreshock.isolation.child import Child, ChildDiedError
from foreshock.tasks.execute.processes import WorkerProcesses
from foreshock.tasks.execute.runner import Runner
from foreshock.tasks.run.jobs import Job
from support.flows import Project, assert_same_rows, prices
from support.workers import FatalJob

YEARS = ("--from", "2007-01-01", "--to", "2010-12-31")
LED = 'analyses = ["ensemble"]\nmarst = { horizons = [2] }\nleaders = ["gas"]\n'


def test_a_long_backfill_gives_the_rows_of_one_thread_also_if_its_process_is_killed(tmp_path, monkeypatch):
    def backfilled(threads):
        project = Project(tmp_path / str(threads), f"compute = {{ threads = {threads} }}")
        project.add("oil", prices(), LED).add("gas", prices(seed=1), "analyses = []\n")
        assert project("backfill", *YEARS, "--series", "oil", "--no-prefect").status == 0
        return project.results()

    here, run = [], Job.run
    monkeypatch.setattr(Job, "run", lambda job: here.append(job) or run(job))
    monkeypatch.setattr("foreshock.tasks.execute.workers.SECONDS_PER_PROCESS", 1e-3)
    alone = backfilled(1)
    assert len(here) == 48

    asked, ask = [], Child._ask

    def kill_the_first(worker, request, limit):
        asked.append(worker)
        if len(asked) == 1:
            request = pickle.dumps((signal.raise_signal, [signal.SIGKILL]))
        return ask(worker, request, limit)

    monkeypatch.setattr(Child, "_ask", kill_the_first)
    assert_same_rows(backfilled(2), alone)
    assert 48 < len(here) < 96
    assert len(set(asked)) == 2


def test_only_a_series_that_kills_a_worker_twice_fails_and_it_stays_failed(tmp_path):
    deaths = {"sound": 0, "once": 1, "always": 99}
    jobs = [FatalJob(name, number, deaths[name], tmp_path) for name in deaths for number in range(3)]
    with Runner().workers(Compute(threads=2)) as workers:
        workers._add_processes(1e9, 2)
        workers._processes = workers._processes._replace(first_queue=0)
        outcomes = list(workers.run(jobs, "First day"))
        killed = len(list(tmp_path.iterdir()))
        outcomes += workers.run([FatalJob("always", 3, 99, tmp_path)], "Second day")

    message = (
        "a worker died twice on this series (signal 9, Killed); if memory ran out, lower compute.threads"
    )
    assert sorted(outcomes) == [("always", number, message) for number in range(4)] + [
        (name, number, "ok") for name in ("once", "sound") for number in range(3)
    ]
    assert len(list(tmp_path.iterdir())) == killed


def test_a_worker_that_has_died_is_replaced():
    with WorkerProcesses(1) as pool:
        with pytest.raises(ChildDiedError, match="exit status 3"):
            pool.call(os._exit, 3)
        assert pool.call(abs, -1) == 1
