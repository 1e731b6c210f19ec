"""foreshock status"""

import json
from dataclasses import asdict
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from .common import DEFAULT_CONFIG, ConfigOption, ExitStatus, stdout
from .tables import print_table

if TYPE_CHECKING:
    from ..tasks.run.health import Health


def status(
    config: ConfigOption = DEFAULT_CONFIG,
    style: Annotated[
        Literal["table", "json", "prometheus"], typer.Option("--format", help="How to print it.")
    ] = "table",
) -> None:
    """Show each series' freshness and failures. Exits 1 if anything needs attention."""
    from ..config import load_config
    from ..tasks.run.health import check_health

    now = datetime.now(UTC)
    health = check_health(load_config(config), now)
    if style == "json":
        print(json.dumps({"healthy": health.healthy, **asdict(health)}, default=str, indent=2))
    elif style == "prometheus":
        from .metrics import prometheus_text

        print(prometheus_text(health, now), end="")
    else:
        _show(health)
    if not health.healthy:
        raise typer.Exit(ExitStatus.FAILED)


def _show(health: "Health") -> None:
    rows = [
        {
            "series": series.series_id,
            "status": series.status,
            "data to": series.last_observation,
            "checked": series.checked_as_of,
            "results of": series.results_as_of,
        }
        for series in health.series
    ]
    print_table(["series", "status", "data to", "checked", "results of"], rows)
    stdout.print()
    for series in health.series:
        if series.message:
            style = "yellow" if series.healthy else "red"
            stdout.print(f"{series.series_id}: {series.message}", style=style, soft_wrap=True)
    if run := health.last_run:
        stdout.print(f"Last run: {run['status']}, started {run['started_at']:%Y-%m-%d %H:%M %Z}.")
    for copy in health.copies:
        if copy.healthy:
            stdout.print(copy.sentence, soft_wrap=True)
    for problem in health.problems:
        stdout.print(problem, style="red", soft_wrap=True)
