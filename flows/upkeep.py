"""Keeping Prefect's records of Foreshock's flow runs true, and few."""

import logging
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from contextvars import copy_context
from datetime import UTC, datetime, timedelta
from itertools import count, islice
from uuid import UUID

from httpx import HTTPError
from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.client.schemas import filters
from prefect.client.schemas.objects import FlowRun, StateType
from prefect.client.schemas.sorting import FlowRunSort
from prefect.exceptions import ObjectNotFound
from prefect.states import Crashed

from ..config import Config
from ..tasks.run.flow_runs import ended_flow_runs
from . import BACKFILL, MONITOR
from .naming import deployment_name

#: A command deletes no more than this many runs, so that a backlog does not hold it up.
RUNS_AT_ONCE = 100
SECONDS_BETWEEN_PRUNINGS = 3600.0

_log = logging.getLogger(__name__)


def prune_flow_runs(config: Config, before: datetime) -> None:
    """Delete a store's finished flow runs that were due before a moment, with their logs and artifacts.

    The database may be shared with other stores and flows, so Prefect's vacuum, which takes all, is not used.
    """
    with get_client(sync_client=True) as client:
        for run in list(islice(_finished_runs(client, config, before), RUNS_AT_ONCE)):
            made = filters.ArtifactFilter(flow_run_id=filters.ArtifactFilterFlowRunId(any_=[run.id]))
            # Another command may be pruning the same database.
            with suppress(ObjectNotFound):
                for artifact in client.read_artifacts(artifact_filter=made):
                    client.delete_artifact(artifact.id)
                client.delete_flow_run(run.id)


def _finished_runs(client: SyncPrefectClient, config: Config, before: datetime) -> Iterator[FlowRun]:
    flows = filters.FlowFilter(name=filters.FlowFilterName(any_=[MONITOR, BACKFILL]))
    old = filters.FlowRunFilter(
        expected_start_time=filters.FlowRunFilterExpectedStartTime(before_=before),
        state=filters.FlowRunFilterState(type=filters.FlowRunFilterStateType(not_any_=[StateType.SCHEDULED])),
    )
    for offset in count(step=RUNS_AT_ONCE):
        runs = client.read_flow_runs(
            flow_filter=flows,
            flow_run_filter=old,
            sort=FlowRunSort.ID_DESC,
            limit=RUNS_AT_ONCE,
            offset=offset,
        )
        if not runs:
            return
        # The ledger knows a killed run, which Prefect shows as running, but none that failed before it began.
        ended = ended_flow_runs(config, [str(run.id) for run in runs])
        named = filters.DeploymentFilter(name=filters.DeploymentFilterName(any_=[deployment_name(config)]))
        served = {deployment.id for deployment in client.read_deployments(deployment_filter=named)}
        for run in runs:
            if str(run.id) in ended or (run.deployment_id in served and run.state and run.state.is_final()):
                yield run


@contextmanager
def pruning(config: Config, days: int) -> Iterator[None]:
    """Prune now, and every hour until the block ends."""
    stop = threading.Event()

    def prune() -> None:
        try:
            prune_flow_runs(config, datetime.now(UTC) - timedelta(days=days))
        except HTTPError as error:
            _log.warning("Old flow runs were not deleted from Prefect's database: %s", error)

    def repeat() -> None:
        while not stop.wait(SECONDS_BETWEEN_PRUNINGS):
            prune()

    prune()
    threading.Thread(target=copy_context().run, args=(repeat,), daemon=True).start()
    try:
        yield
    finally:
        stop.set()


def mark_crashed(flow_run_ids: Collection[str]) -> None:
    """Tell Prefect of flow runs that were killed, which it would show as running for ever."""
    if not flow_run_ids:
        return
    running = filters.FlowRunFilter(
        id=filters.FlowRunFilterId(any_=list(map(UUID, flow_run_ids))),
        state=filters.FlowRunFilterState(type=filters.FlowRunFilterStateType(any_=[StateType.RUNNING])),
    )
    with get_client(sync_client=True) as client:
        for run in client.read_flow_runs(flow_run_filter=running):
            client.set_flow_run_state(run.id, Crashed(message="Its process was killed."), force=True)
