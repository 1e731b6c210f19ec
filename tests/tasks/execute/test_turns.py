import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from datetime import date

import pytest

from foreshock import pipeline
from foreshock.storage import Store
from foreshock.tasks.execute.progress import Listener, heard_by
from foreshock.tasks.execute.signals import uninterrupted
from foreshock.tasks.execute.turns import run_in_turn
from support.flows import Project, prefect_api, prices, wait_for  # noqa: F401

DAY = date(2010, 12, 31)


@pytest.fixture(autouse=True)
def ctrl_c_interrupts():
    """It does not in a background job."""
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, usual)


@pytest.fixture
def project(tmp_path):
    Store.create(tmp_path / "store")
    return Project(tmp_path).add("oil", prices(), "analyses = []\n")


def test_a_run_that_need_not_wait_says_nothing_of_it(project):
    with run_in_turn(project.store, "backfill", DAY, None):
        result = project("run", "--as-of", DAY, "--no-prefect")
    assert (result.status, "Waiting" in result.stderr) == (0, False)


@pytest.mark.parametrize(
    ("flow", "lock", "to"), [("monitor", "none", "finish."), ("backfill", "ingest", "finish fetching.")]
)
def test_a_run_that_waits_names_the_other_on_standard_error(project, capsys, flow, lock, to):
    store = project.store
    with ThreadPoolExecutor(1) as pool:
        with run_in_turn(store, flow, DAY, None) as other, store.lock(lock):
            waiting = pool.submit(pipeline.monitor, project.path, DAY)
            said = wait_for(lambda: capsys.readouterr().err, seconds=60)
        assert waiting.result().ok
    assert said.startswith(f"Waiting for the {flow} run {other.id} (started ")
    assert said.strip().endswith(f"to {to}")


@pytest.mark.usefixtures("prefect_api")
def test_a_flow_that_waits_says_so_in_prefects_log(project):
    from prefect.client.orchestration import get_client

    from foreshock.flows.monitor import monitor

    def logged():
        with get_client(sync_client=True) as client:
            logs = client.request("POST", "/logs/filter", json={"sort": "TIMESTAMP_DESC"}).json()
        return [log["message"] for log in logs if other.id in log["message"]]

    with ThreadPoolExecutor(1) as pool:
        with run_in_turn(project.store, "monitor", DAY, None) as other:
            waiting = pool.submit(copy_context().run, monitor, str(project.path), DAY)
            [message] = wait_for(logged, seconds=90)
        assert waiting.result().ok
    assert message.startswith("Waiting for the monitor run")


def test_a_run_that_is_interrupted_while_it_waits_is_in_the_ledger(project):
    class Impatient(Listener):
        def say(self, sentence):
            signal.raise_signal(signal.SIGINT)

    with (
        run_in_turn(project.store, "monitor", DAY, None),
        heard_by(Impatient()),
        pytest.raises(KeyboardInterrupt),
    ):
        pipeline.monitor(project.path, DAY)
    assert project.rows("SELECT status FROM runs ORDER BY started_at") == [("ok",), ("interrupted",)]


def test_a_commit_is_finished_before_an_interruption_takes_effect():
    done = []

    def work():
        threading.Event().wait(0.1)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        threading.Event().wait(0.2)
        done.append(True)

    with pytest.raises(KeyboardInterrupt):
        uninterrupted(work)
    assert done
