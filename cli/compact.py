"""foreshock compact"""

from datetime import timedelta
from typing import Annotated

import typer

from .common import DEFAULT_CONFIG, ConfigOption, stdout


def compact(
    now: Annotated[
        bool,
        typer.Option("--now", help="Delete replaced files without the hour's grace. Open queries may fail."),
    ] = False,
    config: ConfigOption = DEFAULT_CONFIG,
) -> None:
    """Merge the store's small files and delete those that are no longer needed."""
    from ..config import load_config
    from ..storage import Store

    store = Store.open(load_config(config).store)
    done = store.compact(timedelta(0)) if now else store.compact()
    stdout.print(f"Files in use: {done.files_before} before, {done.files_after} now.")
    stdout.print(f"Replaced files deleted: {done.files_deleted}.")
    if done.dead_runs:
        stdout.print(f"Runs marked dead: {done.dead_runs}.")
