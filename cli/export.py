"""foreshock export"""

from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from .common import DEFAULT_CONFIG, ConfigOption, ExitStatus, date_option, fail, local_path, stdout


class Format(StrEnum):
    PARQUET = "parquet"
    CSV = "csv"
    POSTGRESQL_CSV = "postgresql-csv"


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
    start: Annotated[
        date | None, date_option("--from", "Write all results from this date, not only the newest.")
    ] = None,
    end: Annotated[date | None, date_option("--to", "The range's last date. Default: the newest.")] = None,
) -> None:
    """Write the tables to a dated folder of Parquet or CSV files."""
    from ..config import load_config
    from ..storage import Store
    from ..storage.export import export as export_tables

    if end and not start:
        fail("--to needs --from; --as-of gives the newest results as of one date", ExitStatus.WRONG_CALL)
    if end and as_of:
        fail("give --to or --as-of, not both", ExitStatus.WRONG_CALL)
    last = end or as_of
    if start and last and start > last:
        fail(f"the range ends on {last}, before it begins on {start}", ExitStatus.WRONG_CALL)
    store = Store.open(load_config(config).store)
    written = export_tables(store, folder or config.parent / "export", last, output.value, start)
    stdout.print(str(written), soft_wrap=True)
