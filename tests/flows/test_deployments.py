import contextlib
import functools
import os
import re
import signal
import socket
import subprocess
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import psutil
import pytest
import requests
from prefect.client.orchestration import get_client
from prefect.client.schemas.actions import WorkPoolCreate
from prefect.states import Pending, Scheduled
from prefect.workers.process import ProcessWorker

from foreshock.config import load_config
from foreshock.flows.schedule import deployments
from foreshock.flows.server import _own_server
from foreshock.storage import Store
from support.data import ROOT
from support.flows import SCRIPTS, Project, prices, wait_for


class Served:
    """`foreshock serve` on a server of its own."""

    def __init__(self, folder):
        own = {"PREFECT_HOME": str(folder / "prefect"), "PREFECT_RUNNER_POLL_FREQUENCY": "2"}
        self.log = folder / "log"
        with self.log.open("w") as stream:
            command = [SCRIPTS / "foreshock", "serve", "--port", "0"]
            self.process = subprocess.Popen(command, cwd=folder, env=os.environ | own, stderr=stream)

    @functools.cached_property
    def port(self):
        return int(wait_for(lambda: re.search(r"server at 127.0.0.1:(\d+)", self.log.read_text()))[1])

    def post(self, path, **body):
        assert self.process.poll() is None, self.log.read_text()
        answer = requests.post(f"http://127.0.0.1:{self.port}/api/{path}", json=body, timeout=60)
        if answer.status_code == requests.codes.service_unavailable:  # Its database is busy.
            return self.post(path, **body)
        answer.raise_for_status()
        return answer.json()

    def runs(self, *states):
        chosen = {"state": {"type": {"any_": states}}}
        return self.post("flow_runs/filter", flow_runs=chosen, sort="START_TIME_ASC")

    def deployments(self):
        return self.post("deployments/filter")

    def ended(self, deployment):
        return [run for run in self.runs("COMPLETED", "FAILED") if run["deployment_id"] == deployment["id"]]

    def kill(self):
        """As a power cut would: the server too."""
        family = [psutil.Process(self.process.pid)]
        for member in family + family[0].children(recursive=True):
            with contextlib.suppress(psutil.NoSuchProcess):
                member.kill()
        self.process.wait()


def test_serve_runs_both_flows_also_after_it_was_killed_during_a_run(tmp_path):
    # In this zone the date differs from UTC's for at least the next hour.
    zone = "Etc/GMT+12" if datetime.now(UTC).hour < 11 else "Etc/GMT-14"
    project = Project(tmp_path, f'[schedule]\ncron = "0 6 LW * *"\ntimezone = "{zone}"').add("oil", prices())
    with Store.create(tmp_path / "store").lock("ingest"):
        served = Served(tmp_path)
        try:
            [monitor] = wait_for(lambda: [one for one in served.deployments() if one["schedules"]])
            served.post(f"deployments/{monitor['id']}/create_flow_run")
            [(killed,), *_] = wait_for(lambda: project.rows("SELECT prefect_run_id FROM runs"))
        finally:
            served.kill()

    project.change("0 6 LW * *", "* * * * *")
    served = Served(tmp_path)
    try:
        # Once the schedule has fired, both deployments are up to date.
        wait_for(lambda: project.rows("FROM runs OFFSET 1"))
        [backfill] = [one for one in served.deployments() if one["id"] != monitor["id"]]
        autumn = {"start": "2010-09-01", "end": "2010-11-30"}
        served.post(f"deployments/{backfill['id']}/create_flow_run", parameters=autumn)
        run, replay = (wait_for(functools.partial(served.ended, one))[0] for one in (monitor, backfill))
        crashed = [one["id"] for one in served.runs("CRASHED")]
        parameters = [set(one["parameter_openapi_schema"]["properties"]) for one in served.deployments()]
    finally:
        served.process.send_signal(signal.SIGTERM)
        status = served.process.wait()

    assert (status, run["state_type"], run["auto_scheduled"]) == (0, "COMPLETED", True), (
        served.log.read_text()
    )
    assert killed in crashed
    assert project.rows("SELECT status FROM runs WHERE prefect_run_id = ?", killed) == [("dead",)]
    slot = datetime.fromisoformat(run["expected_start_time"]).astimezone(ZoneInfo(zone))
    query = "SELECT forecasts.as_of FROM forecasts JOIN runs USING (run_id) WHERE prefect_run_id = ?"
    assert project.rows(query, run["id"]) == [(slot.date(),)]
    assert replay["state_type"] == "COMPLETED", served.log.read_text()
    assert sorted(day.month for (day,) in project.rows(query, replay["id"])) == [9, 10, 11]
    assert sorted("as_of" in names for names in parameters) == [False, True]
    assert sorted({"start", "end"} <= names for names in parameters) == [False, True]
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", served.port))


def test_the_ui_is_served_from_prefects_home_since_its_package_may_be_read_only(tmp_path, monkeypatch):
    monkeypatch.delenv("PREFECT_API_URL", raising=False)
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    with _own_server(port=0) as address:
        api = address()
        for page in tmp_path.glob("ui/*/index.html"):
            page.write_text("the copy in the home folder")
        answer = requests.get(api.removesuffix("api"), timeout=60)
    assert answer.text == "the copy in the home folder"


@pytest.mark.usefixtures("prefect_api")
def test_on_a_users_server_a_killed_run_holds_up_no_other_also_if_it_took_a_slot(tmp_path):
    project = Project(tmp_path, "[schedule]").add("oil", prices())
    monitor, _ = deployments(load_config(project.path), project.path)
    with get_client(sync_client=True) as client:

        def start(deployment):
            run = client.create_flow_run_from_deployment(deployment)
            return client.set_flow_run_state(run.id, Pending()).state.name

        limited = monitor.model_copy(update={"concurrency_limit": 1}).apply()
        assert [start(limited), start(limited)] == ["Pending", "AwaitingConcurrencySlot"]
        assert monitor.apply() == limited
        assert [start(limited), start(limited)] == ["Pending", "Pending"]


@pytest.mark.usefixtures("prefect_api")
def test_prefect_yaml_deploys_and_a_worker_dates_a_late_run_by_its_slot(tmp_path):
    project = Project(tmp_path, "[schedule]").add("oil", prices())

    def prefect(*arguments):
        environment = os.environ | {"FORESHOCK_DIR": str(tmp_path)}
        command = [SCRIPTS / "prefect", "--no-prompt", *arguments]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    with get_client(sync_client=True) as client:
        template = ProcessWorker.get_default_base_job_template()
        client.create_work_pool(WorkPoolCreate(name="foreshock", type="process", base_job_template=template))
        prefect("deploy", "--all", "--prefect-file", ROOT / "deployments" / "prefect.yaml")
        assert client.read_deployment_by_name("foreshock-backfill/foreshock").work_pool_name == "foreshock"
        deployment = client.read_deployment_by_name("foreshock-monitor/foreshock")
        assert deployment.global_concurrency_limit is None
        slot = Scheduled(scheduled_time=datetime(2010, 10, 15, 6, tzinfo=UTC))
        run = client.create_flow_run_from_deployment(deployment.id, state=slot)
        output = prefect("worker", "start", "--pool", "foreshock", "--run-once")
        assert client.read_flow_run(run.id).state.is_completed(), output

    assert project.rows("SELECT as_of, origin FROM forecasts") == [(date(2010, 10, 15), date(2010, 9, 30))]
