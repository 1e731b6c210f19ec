import sqlite3
from contextlib import closing, nullcontext
from datetime import UTC, datetime, timedelta

from prefect import flow
from prefect.client.orchestration import get_client
from prefect.client.schemas.actions import ArtifactCreate
from prefect.settings import PREFECT_API_URL, temporary_settings
from prefect.states import Completed, Failed, Running, Scheduled

from foreshock.config import load_config
from foreshock.flows import server, upkeep
from foreshock.flows.monitor import monitor
from foreshock.flows.schedule import deployments
from foreshock.flows.server import prefect_server
from foreshock.storage import Batch, Store
from support.flows import Project, server_home, wait_for


@flow
def users_own():
    pass


def test_a_server_of_our_own_forgets_this_stores_old_finished_runs_alone(prefect_api, monkeypatch, tmp_path):
    now = datetime.now(UTC)
    project = Project(tmp_path).add("oil", None)
    config = load_config(project.path)
    store, deployment = Store.create(config.store), deployments(config, project.path)[0].apply()
    with get_client(sync_client=True) as client:

        def ran(state, days_ago=31, flow=monitor):
            due = Scheduled(scheduled_time=now - timedelta(days_ago))
            create = client.create_flow_run_from_deployment if flow is deployment else client.create_flow_run
            run = create(flow, state=due).id
            client.set_flow_run_state(run, state(), force=True)
            client.create_artifact(ArtifactCreate(type="markdown", data="-", key="summary", flow_run_id=run))
            log = {"name": "a", "level": 20, "message": "-", "timestamp": now.isoformat()}
            client.create_logs([log | {"flow_run_id": str(run)}])
            return str(run)

        old, killed, young, running = ran(Completed), ran(Running), ran(Completed, 29), ran(Running)
        refused, waiting = ran(Failed, flow=deployment), ran(Running, flow=deployment)
        foreign = {ran(Completed), ran(Running), ran(Completed, flow=users_own)}

    ledger = Batch()
    for run, status in {old: "ok", killed: "dead", young: "ok"}.items():
        row = {"run_id": run, "flow": "monitor", "started_at": now, "status": status, "prefect_run_id": run}
        ledger.put("runs", [row])
    store.commit(ledger)
    kept = {young, running, waiting, *foreign}
    made = {old, killed, refused, *kept}

    def left(table, column="flow_run_id"):
        with closing(sqlite3.connect(f"file:{server_home().name}/prefect.db?mode=ro", uri=True)) as database:
            return {run for (run,) in database.execute(f"SELECT {column} FROM {table}")} & made

    with prefect_server(prune_for=config):
        assert left("flow_run", "id") == made

    # The same server stands in for one that the command has started.
    monkeypatch.delenv("PREFECT_API_URL")
    monkeypatch.setattr(server, "_own_server", lambda port: nullcontext(lambda: prefect_api))
    monkeypatch.setattr(upkeep, "RUNS_AT_ONCE", 3)
    with (
        store.run("backfill", prefect_run_id=running),
        temporary_settings({PREFECT_API_URL: None}),
        prefect_server(prune_for=config),
    ):
        assert left("flow_run", "id") == left("flow_run_state") == left("artifact") == kept
        wait_for(lambda: left("log") == kept, 60)
