import sqlite3
from contextlib import closing, nullcontext
from datetime import UTC, datetime, timedelta

from prefect import flow
from prefect.client.orchestration import get_client
from prefect.client.schemas.actions import ArtifactCreate
from prefect.settings import PREFECT_API_URL, temporary_settings
from prefect.states import Completed, Scheduled

from foreshock.flows import server
from foreshock.flows.monitor import monitor
from foreshock.flows.server import prefect_server
from support.flows import server_home, wait_for


@flow
def users_own():
    pass


def test_a_server_of_our_own_forgets_our_old_runs_and_no_others(prefect_api, monkeypatch):
    now = datetime.now(UTC)
    with get_client(sync_client=True) as client:

        def ran(flow, days_ago):
            due = now - timedelta(days_ago)
            run = client.create_flow_run(flow, state=Scheduled(scheduled_time=due)).id
            client.set_flow_run_state(run, Completed(), force=True)
            client.create_artifact(ArtifactCreate(type="markdown", data="-", key="summary", flow_run_id=run))
            log = {"name": "a", "level": 20, "message": "-", "timestamp": due.isoformat()}
            client.create_logs([log | {"flow_run_id": str(run)}])
            return str(run)

        old, young, foreign = ran(monitor, 31), ran(monitor, 29), ran(users_own, 31)

    def left(table, column="flow_run_id"):
        with closing(sqlite3.connect(f"file:{server_home().name}/prefect.db?mode=ro", uri=True)) as database:
            return {run for (run,) in database.execute(f"SELECT {column} FROM {table}")} & {
                old,
                young,
                foreign,
            }

    with prefect_server(keep_days=30):
        assert left("flow_run", "id") == {old, young, foreign}

    # The same server stands in for one that the command has started.
    monkeypatch.delenv("PREFECT_API_URL")
    monkeypatch.setattr(server, "_own_server", lambda port: nullcontext(lambda: prefect_api))
    with temporary_settings({PREFECT_API_URL: None}), prefect_server(keep_days=30):
        assert left("flow_run", "id") == left("flow_run_state") == left("artifact") == {young, foreign}
        wait_for(lambda: left("log") == {young, foreign}, 60)
