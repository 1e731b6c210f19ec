"""Serving both flows as deployments, the monitor on the configuration's schedule."""

import hashlib
import re
from pathlib import Path

import prefect
from prefect.deployments.runner import RunnerDeployment
from prefect.types.entrypoint import EntrypointType

from ..config import Config
from ..tasks.run.health import killed_flow_runs
from .backfill import backfill
from .monitor import monitor
from .timetable import timetable
from .upkeep import mark_crashed

#: Runs that wait for the store each hold a process, so only this many are started.
MOST_PROCESSES = 5


def deployment_name(config: Config) -> str:
    """Name the deployments after their store, so that several stores can share a server."""
    folder = re.sub(r"\W+", "-", config.store.parent.name).strip("-") or "store"
    return f"{folder}-{hashlib.sha256(bytes(config.store)).hexdigest()[:6]}"


def deployments(config: Config, path: Path) -> list[RunnerDeployment]:
    return [
        RunnerDeployment.from_flow(
            flow,
            name=deployment_name(config),
            schedule=timetable(config.schedule) if config.schedule and flow is monitor else None,
            parameters={"config": str(path.absolute())},
            tags=["foreshock"],
            # Runs take turns by the store's lock, which a killed process frees. Prefect's slot would stay
            # taken for good. Passing None also lifts the limit of a deployment that has one.
            concurrency_limit=None,
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        for flow in (monitor, backfill)
    ]


def serve(config: Config, path: Path) -> None:
    """Run the deployments until the process is stopped. Each run reads the file at `path` afresh."""
    mark_crashed(killed_flow_runs(config))
    prefect.serve(*deployments(config, path), print_starting_message=False, limit=MOST_PROCESSES)
