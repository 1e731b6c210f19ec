"""Serving both flows as deployments, the monitor on the configuration's schedule."""

import hashlib
import re
from pathlib import Path

import prefect
from prefect.deployments.runner import RunnerDeployment
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from ..config import Config
from .backfill import backfill
from .monitor import monitor


def deployment_name(config: Config) -> str:
    """Name the deployments after their store, so that several stores can share a server."""
    folder = re.sub(r"\W+", "-", config.store.parent.name).strip("-") or "store"
    return f"{folder}-{hashlib.sha256(bytes(config.store)).hexdigest()[:6]}"


def serve(config: Config, path: Path) -> None:
    """Run the deployments until the process is stopped. Each run reads the file at `path` afresh."""
    schedule = Cron(config.schedule.cron, timezone=config.schedule.timezone) if config.schedule else None
    deployments = [
        RunnerDeployment.from_flow(
            flow,
            name=deployment_name(config),
            schedule=schedule if flow is monitor else None,
            parameters={"config": str(path.absolute())},
            tags=["foreshock"],
            concurrency_limit=1,
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        for flow in (monitor, backfill)
    ]
    prefect.serve(*deployments, print_starting_message=False)
