"""foreshock retire"""

from typing import Annotated

import typer

from .common import DEFAULT_CONFIG, ConfigOption, fail, stdout


def retire(
    series: Annotated[list[str], typer.Argument(metavar="ID...", help="Series, or entries with `columns`.")],
    undo: Annotated[bool, typer.Option("--undo", help="Bring them back.")] = False,
    config: ConfigOption = DEFAULT_CONFIG,
) -> None:
    """Drop a series from the runs, status, the report and the latest_ views. Its history stays."""
    from ..config import load_config
    from ..tasks.run import retirement
    from ..tasks.run.reporting import refresh_report

    settings = load_config(config)
    changed = retirement.retire(settings, series, undo)
    if not changed:
        stdout.print(
            "Nothing changed: " + ("none of them is retired." if undo else "they are retired already.")
        )
        return
    stdout.print(f"{'Brought back' if undo else 'Retired'}: {', '.join(changed)}.", soft_wrap=True)
    if problem := refresh_report(settings):
        fail(problem)
