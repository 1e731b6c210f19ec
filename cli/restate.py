"""foreshock restate"""

from datetime import date
from typing import Annotated

import typer

from .common import DEFAULT_CONFIG, ConfigOption, date_option, stdout


def restate(
    series: Annotated[str, typer.Argument(metavar="ID", help="A portfolio, a sum or a ratio.")],
    since: Annotated[
        date | None, date_option("--from", "From this date's close, not from the start.")
    ] = None,
    config: ConfigOption = DEFAULT_CONFIG,
) -> None:
    """Let a series' configured weights count for the past too, as after a typing error."""
    from ..config import load_config
    from ..tasks.ingest.restate import restate as add_definition

    if not add_definition(load_config(config), series, since):
        stdout.print(f"Nothing changed: no earlier definition of {series} is stored.")
        return
    start = f"the close of {since}" if since else "the start"
    stdout.print(
        f"The configured definition of {series} now counts from {start}. "
        "The next run revises the series, and a backfill redoes those dates; the monitor's need --overwrite.",
        soft_wrap=True,
    )
