"""The steps that both flows share, and how a flow run ends."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar

from prefect import State, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.logging import get_run_logger
from prefect.states import Completed, Failed

from ..tasks.run.summary import Summary
from .progress import announce

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class PartialRunError(RuntimeError):
    """Something failed, and the rest was published."""

    def __init__(self, summary: Summary) -> None:
        super().__init__(summary)
        self.summary = summary

    def __str__(self) -> str:
        return self.summary.headline


def step(stage: str, function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Make a plain function a Prefect task that announces its stage."""
    as_task = task(cache_policy=NO_CACHE, persist_result=False)(function)

    def run(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        announce(stage)
        return as_task(*args, **kwargs)

    return run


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
