"""What the pipeline asks of whoever runs it. This runner is plain Python; the flows have one for Prefect."""

from collections.abc import Callable
from contextlib import ExitStack
from datetime import datetime
from typing import Any, ParamSpec, Self, TypeVar

from ...config import ConfigError
from ...config.operations import Compute
from ...registry.hosts import Hosts
from .cores import usable_cores
from .pools import thread_pool
from .progress import announce, tell
from .signals import unwinding_on_sigterm
from .workers import Workers

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Runner:
    """Enter it around a run, so that the run leaves no process behind and SIGTERM unwinds it."""

    #: The run's id in Prefect.
    flow_run_id: str | None = None
    #: When a scheduler meant the run to start.
    scheduled_for: datetime | None = None

    def __enter__(self) -> Self:
        self._exits = ExitStack()
        self._exits.enter_context(unwinding_on_sigterm())
        self._exits.enter_context(Hosts())
        return self

    def __exit__(self, *_: object) -> None:
        self._exits.close()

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
