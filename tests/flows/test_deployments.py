import os
import re
import signal
import socket
import subprocess
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest
import requests
from prefect.client.orchestration import get_client
from prefect.client.schemas.actions import WorkPoolCreate
from prefect.states import Scheduled
from prefect.workers.process import ProcessWorker

from support.data import ROOT
from support.flows import SCRIPTS, Project, prices, wait_for


def test_serve_starts_a_server_fires_its_schedule_and_stops_the_server(tmp_path):
    # In this zone the date differs from UTC's for at least the next hour.
    zone = "Etc/GMT+12" if datetime.now(UTC).hour < 11 else "Etc/GMT-14"
    project = Project(tmp_path, f'[schedule]\ncron = "* * * * *"\ntimezone = "{zone}"').add("oil", prices())
    own = {"PREFECT_HOME": str(tmp_path / "prefect"), "PREFECT_RUNNER_POLL_FREQUENCY": "2"}
    log = tmp_path / "log"
    with log.open("w") as stream:
        command = [SCRIPTS / "foreshock", "serve", "--port", "0"]
        process = subprocess.Popen(command, cwd=tmp_path, env=os.environ | own, stderr=stream)
    try:
        port = wait_for(lambda: re.search(r"server at 127.0.0.1:(\d+)", log.read_text()))[1]

        def find(things, **filters):
            assert process.poll() is None, log.read_text()
            return requests.post(
                f"http://127.0.0.1:{port}/api/{things}/filter", json=filters, timeout=60
            ).json()

        ended = {"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}}}
        run = wait_for(lambda: find("flow_runs", flow_runs=ended, sort="START_TIME_ASC"))[0]
        parameters = [set(one["parameter_openapi_schema"]["properties"]) for one in find("deployments")]
    finally:
        process.send_signal(signal.SIGTERM)
        status = process.wait()

    assert (status, run["state_type"], run["auto_scheduled"]) == (0, "COMPLETED", True), log.read_text()
    slot = datetime.fromisoformat(run["expected_start_time"]).astimezone(ZoneInfo(zone))
    query = "SELECT forecasts.as_of FROM forecasts JOIN runs USING (run_id) WHERE prefect_run_id = ?"
    assert project.rows(query, run["id"]) == [(slot.date(),)]
    assert sorted("as_of" in names for names in parameters) == [False, True]
    assert sorted({"start", "end"} <= names for names in parameters) == [False, True]
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", int(port)))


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
        slot = Scheduled(scheduled_time=datetime(2010, 10, 15, 6, tzinfo=UTC))
        run = client.create_flow_run_from_deployment(deployment.id, state=slot)
        output = prefect("worker", "start", "--pool", "foreshock", "--run-once")
        assert client.read_flow_run(run.id).state.is_completed(), output

    assert project.rows("SELECT as_of, origin FROM forecasts") == [(date(2010, 10, 15), date(2010, 9, 30))]
