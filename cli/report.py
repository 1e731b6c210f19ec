"""foreshock report"""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from ..report import DEFAULT_LIMIT, write_report
from .common import DEFAULT_CONFIG, ConfigOption, date_option, local_path, stdout


def report(
    as_of: Annotated[
        date | None, date_option("--as-of", "Leave out later results. Default: the newest.")
    ] = None,
    series: Annotated[
        list[str] | None, typer.Option("--series", metavar="ID", help="Only this series; may be repeated.")
    ] = None,
    limit: Annotated[
        int, typer.Option(min=0, help="Series that get a section with figures, the most urgent first.")
    ] = DEFAULT_LIMIT,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            dir_okay=False,
            callback=local_path,
            help="The file. Default: report.html in the store.",
        ),
    ] = None,
    config: ConfigOption = DEFAULT_CONFIG,
) -> None:
    """Write the results as one self-contained HTML page."""
    from ..config import load_config
    from ..storage import Store

    store = Store.open(load_config(config).store)
    stdout.print(str(write_report(store, output, as_of, series or (), limit)), soft_wrap=True)
