"""What the pipeline asks of whoever runs it. This runner is plain Python; the flows have one for Prefect."""

from collections.abc import Callable
from datetime import datetime
from typing import Any, ParamSpec, TypeVar

from ...config import ConfigError
from ...config.operations import Compute
from .cores import usable_cores
from .pools import thread_pool
from .progress import announce, tell
from .workers import Workers

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Runner:
    #: The run's id in Prefect.
    flow_run_id: str | None = None
    #: When a scheduler meant the run to start.
    scheduled_for: datetime | None = None

    def step(self, stage: str, function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        """Return the function as a step that announces its stage."""

        def run(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
            announce(stage)
            return function(*args, **kwargs)

        return run

    def workers(self, settings: Compute) -> Workers:
        if settings.dask:
            raise ConfigError("compute.dask needs Prefect; remove that key, or run with Prefect")
        return Workers(settings.threads or usable_cores(), thread_pool)

    def say(self, sentence: str) -> None:
        """Tell the user something before the work goes on."""
        tell(sentence)

    def emit(self, alert: dict[str, Any]) -> None:
        """Hear of an alert as it is first sent."""
