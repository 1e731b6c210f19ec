"""foreshock backfill"""

from collections.abc import Sequence
from datetime import date
from typing import Annotated

import typer

from .common import DEFAULT_CONFIG, ConfigOption, date_option, stderr, stdout
from .flow_runs import AsKnownOption, NoPrefectOption, OverwriteOption, SeriesOption, execute, finish
from .signals import ending_on_signals
from .tables import SERIES_SHOWN, print_table

ALERTS_SHOWN = 20
SCORES_SHOWN = 40


@ending_on_signals()
def backfill(
    start: Annotated[date, date_option("--from", "The first date.")],
    end: Annotated[date, date_option("--to", "The last date.")],
    config: ConfigOption = DEFAULT_CONFIG,
    series: SeriesOption = None,
    every: Annotated[int, typer.Option(metavar="N", help="Take only every Nth observation date.")] = 1,
    as_known: AsKnownOption = False,
    overwrite: OverwriteOption = False,
    analyses: Annotated[
        list[str] | None,
        typer.Option("--analysis", metavar="NAME", help="Only this analysis; may be repeated."),
    ] = None,
    no_prefect: NoPrefectOption = False,
) -> None:
    """Analyse as of every observation date in a range, and score the forecasts. Resumes where it stopped."""
    from ..config import load_config
    from ..config.calls import check_backfill_call
    from ..report.declared import presentations
    from ..report.late import late_sentence

    settings = load_config(config)
    check_backfill_call(settings, series or (), start, end, every, analyses or ())
    summary = execute(
        "backfill",
        settings,
        no_prefect,
        config=str(config.absolute()),
        start=start,
        end=end,
        series=series,
        every=every,
        as_known=as_known,
        overwrite=overwrite,
        analyses=analyses,
    )
    counts = [{"series": name, **dates} for name, dates in summary.dates.items()]
    _print_some("Dates", ["series", "ok", "unchanged", "kept", "skipped", "failed"], counts, SERIES_SHOWN)
    columns = ["series_id", "as_of", "detail"]
    _print_some("Alerts, recorded and not sent", columns, summary.rows("alerts"), ALERTS_SHOWN)
    for listing, _ in (scores for presentation in presentations() for scores in presentation.scores):
        _print_some(listing.title, listing.columns, summary.rows(listing.name), SCORES_SHOWN)
    if late := late_sentence(summary.rows("late")):
        stdout.print(late)
    for name, message in summary.failures.items():
        stderr.print(f"{name}: {message}", style="red", soft_wrap=True)
    finish(summary, settings)


def _print_some(title: str, columns: Sequence[str], rows: list[dict[str, object]], most: int) -> None:
    if rows:
        print_table(columns, rows[:most], title)
        stdout.print(f"and {len(rows) - most} more\n" if len(rows) > most else "")
