"""foreshock export"""

from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from .common import DEFAULT_CONFIG, ConfigOption, date_option, local_path, stdout


class Format(StrEnum):
    PARQUET = "parquet"
    CSV = "csv"


def export(
    as_of: Annotated[
        date | None, date_option("--as-of", "Leave out later results. Default: the newest.")
    ] = None,
    output: Annotated[Format, typer.Option("--format", help="The files' format.")] = Format.PARQUET,
    folder: Annotated[
        Path | None,
        typer.Option(
            "--dir",
            callback=local_path,
            help="Where the dated folder goes. Default: export, beside the configuration.",
        ),
    ] = None,
    config: ConfigOption = DEFAULT_CONFIG,
) -> None:
    """Write the tables to a dated folder of Parquet or CSV files."""
    from ..config import load_config
    from ..storage import Store
    from ..storage.export import export as export_tables

    store = Store.open(load_config(config).store)
    written = export_tables(store, folder or config.parent / "export", as_of, output.value)
    stdout.print(str(written), soft_wrap=True)
