"""Serving both flows as deployments, the monitor on the configuration's schedule."""

from pathlib import Path

import prefect
from prefect.deployments.runner import RunnerDeployment
from prefect.types.entrypoint import EntrypointType

from ..config import Config
from ..tasks.run.flow_runs import killed_flow_runs
from .backfill import backfill
from .monitor import monitor
from .naming import deployment_name, owner_tag
from .timetable import timetable
from .upkeep import mark_crashed

#: Runs that wait for the store each hold a process, so only this many are started.
MOST_PROCESSES = 5


def deployments(config: Config, path: Path) -> list[RunnerDeployment]:
    name, owner = deployment_name(config), owner_tag(config)
    return [
        RunnerDeployment.from_flow(
            flow,
            name=name,
            schedule=timetable(config.schedule) if config.schedule and flow is monitor else None,
            parameters={"config": str(path.absolute())},
            tags=["foreshock", owner],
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
