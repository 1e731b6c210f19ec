"""What the commands that run a flow share: their options, Prefect's start, and the ending."""

import os
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from .common import ExitStatus, importing, stderr, stdout, warn

if TYPE_CHECKING:
    from ..config import Config
    from ..tasks.run.summary import Summary

# Loaded while the server boots. Prefect would import the last three at a flow's first call.
_NEEDED_LATER = ("..flows.monitor", "..report.page", "prefect.task_engine", "fastapi", "graphviz")

SeriesOption = Annotated[
    list[str] | None, typer.Option("--series", metavar="ID", help="Only this series; may be repeated.")
]
AsKnownOption = Annotated[
    bool, typer.Option("--as-known", help="Use the values known on the date, not the newest vintage.")
]
OverwriteOption = Annotated[
    bool, typer.Option("--overwrite", help="Replace results that the monitor has recorded.")
]
NoPrefectOption = Annotated[
    bool, typer.Option("--no-prefect", help="Run without Prefect: sooner done, but not shown in its UI.")
]


def execute(flow: str, config: "Config", no_prefect: bool, /, **parameters: Any) -> "Summary":
    """Run the monitor or a backfill, and show its progress. The flow and the plain call take the same."""
    from .progress import show_progress

    if no_prefect:
        with importing():
            pipeline = import_module("..pipeline", __package__)
        with show_progress():
            return cast("Summary", getattr(pipeline, flow)(**parameters))
    with prefect_ready(config):
        return summary_of(getattr(import_module(f"..flows.{flow}", __package__), flow), **parameters)


@contextmanager
def prefect_ready(config: "Config", meanwhile: Callable[[], object] = lambda: None) -> Iterator[None]:
    """Have a Prefect server, and show progress in place of its log. `meanwhile` runs while it boots."""
    from ..flows.server import prefect_server
    from .progress import show_progress

    if not os.environ.get("FORESHOCK_DEBUG") and "PREFECT_LOGGING_LEVEL" not in os.environ:
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")

    wanted = list(dict.fromkeys(name for series in config.series for name in series.all_analyses))

    def load() -> None:
        _load_libraries(wanted)
        meanwhile()

    with show_progress() as display:
        display.begin("Starting Prefect")
        with prefect_server(load, prune_for=config):
            yield


def _load_libraries(wanted: Collection[str]) -> None:
    from ..tasks.run.methods import preload

    with importing():
        for module in _NEEDED_LATER:
            import_module(module, __package__)
        preload(wanted)


def summary_of(flow: Callable[..., object], **parameters: Any) -> "Summary":
    """Run a flow, and return its summary also when some series failed."""
    from ..flows.runner import PartialRunError

    try:
        return cast("Summary", flow(**parameters))
    except PartialRunError as partial:
        return partial.summary


def finish(summary: "Summary", config: "Config") -> None:
    """Print the closing lines, and exit with the status that the run deserves."""
    for warning in summary.warnings:
        warn(warning)
    (stdout if summary.ok else stderr).print(
        summary.headline, style=None if summary.ok else "red", soft_wrap=True
    )
    if (report := config.store / "report.html").exists():
        stdout.print(f"Report: {report}", soft_wrap=True)
    if not summary.ok:
        raise typer.Exit(ExitStatus.FAILED)
