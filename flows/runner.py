"""A run under Prefect: its steps are tasks, its alerts events, and its summary an artifact."""

from collections.abc import Callable
from functools import partial
from typing import Self

from prefect import State, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.events import emit_event
from prefect.logging import get_run_logger
from prefect.runtime import flow_run
from prefect.states import Completed, Failed

from ..config.operations import Compute
from ..tasks.alerts import Alert
from ..tasks.execute.cores import usable_cores
from ..tasks.execute.progress import Listener, heard_by, listener
from ..tasks.execute.runner import Arguments, Result, Runner
from ..tasks.execute.workers import Workers
from ..tasks.run.summary import Summary
from .pools import dask_pool, thread_pool


class PartialRunError(RuntimeError):
    """Something failed, and the rest was stored."""

    def __init__(self, summary: Summary) -> None:
        super().__init__(summary)
        self.summary = summary

    def __str__(self) -> str:
        return self.summary.headline


class _Logged(Listener):
    """Puts what a run says into the flow run's log, and passes everything on."""

    def __init__(self, other: Listener) -> None:
        self._other, self._log = other, get_run_logger()

    def begin(self, stage: str, total: int | None = None) -> None:
        self._other.begin(stage, total)

    def advance(self, steps: int) -> None:
        self._other.advance(steps)

    def say(self, sentence: str) -> None:
        self._log.info("%s", sentence)
        self._other.say(sentence)


class PrefectRunner(Runner):
    """Made inside a flow run."""

    def __init__(self) -> None:
        self.flow_run_id = flow_run.get_id()
        self.scheduled_for = flow_run.get_scheduled_start_time()

    def __enter__(self) -> Self:
        super().__enter__()
        self._exits.enter_context(heard_by(_Logged(listener.get())))
        return self

    def step(self, stage: str, function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        return super().step(stage, task(cache_policy=NO_CACHE, persist_result=False)(function))

    def workers(self, settings: Compute) -> Workers:
        cluster = partial(dask_pool, settings.dask) if settings.dask else None
        return Workers(settings.threads or usable_cores(), thread_pool, cluster)

    def emit(self, alert: Alert) -> None:
        emit_event(
            event=f"foreshock.alert.{alert['rule']}",
            resource={
                "prefect.resource.id": f"foreshock.series.{alert['series_id']}",
                "prefect.resource.name": alert["series_id"],
            },
            payload=alert,
        )


def conclude(summary: Summary, flow: str) -> State[Summary]:
    """Attach the summary to the flow run, and end it as failed unless all went well."""
    create_markdown_artifact(summary.markdown(), key=f"foreshock-{flow}", description=summary.headline)
    logger = get_run_logger()
    for name, message in summary.failures.items():
        logger.error("%s: %s", name, message)
    for warning in summary.warnings:
        logger.warning("%s", warning)
    if summary.ok:
        return Completed(message=summary.headline, data=summary)
    return Failed(message=summary.headline, data=PartialRunError(summary))
