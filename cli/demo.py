"""foreshock demo"""

import shlex
from datetime import date, timedelta
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .common import DEFAULT_CONFIG, ExitStatus, fail, stderr, stdout
from .findings import Record, cell, print_table
from .flow_runs import finish, prefect_ready, summary_of

if TYPE_CHECKING:
    from ..config import Config

#: Every month of the oil series from START on is replayed.
REPLAYED, START = ["brent", "wti"], date(2007, 1, 1)
#: The p-value from which a gap between two models is put down to chance.
LUCK = 0.05
QUERIES = (
    "SELECT * FROM overview",
    "SELECT series_id, verdict, detail FROM latest_verdicts",
    "SELECT series_id, horizon, q05, q95, p_fall_from_last FROM latest_forecasts WHERE model = 'ensemble'",
    "SELECT series_id, horizon, model, crps, crps_rank FROM forecast_league",
)
_AGAINST_THE_WALK = """
    SELECT series_id, 1 - model_mean / baseline_mean AS skill FROM latest_forecast_comparisons
    SEMI JOIN overview USING (series_id, model, horizon) WHERE baseline = 'random_walk' AND score = 'crps'
"""


def demo(
    folder: Annotated[Path, typer.Option("--dir", metavar="DIR", help="Where to put it.")] = Path("demo"),
) -> None:
    """Analyse real return, volume and oil series, and replay the oil forecasts. Needs no network."""
    from ..config import load_config
    from ..tasks.analyses import is_cold

    path = _write_config(folder)
    settings, config = load_config(path), str(path.absolute())
    if is_cold():
        stderr.print("The first demo compiles the numerical kernels, which takes a minute or two.")
    with prefect_ready(settings, meanwhile=lambda: _load_kernels(settings)):
        from ..flows.backfill import backfill
        from ..flows.monitor import monitor

        yesterday = settings.day_of() - timedelta(days=1)
        replay = summary_of(
            backfill, config=config, start=START, end=yesterday, series=REPLAYED, report=False
        )
        latest = summary_of(monitor, config=config)
    _show_results(settings)
    stdout.print("\nQueries to try", style="bold")
    for query in QUERIES:
        stdout.print(f'  foreshock sql -c {shlex.quote(str(path))} "{query}"', soft_wrap=True)
    stdout.print()
    for name, message in (replay.failures | latest.failures).items():
        stderr.print(f"{name}: {message}", style="red", soft_wrap=True)
    if not replay.ok:
        stderr.print(f"The replay: {replay.headline}", style="red", soft_wrap=True)
    finish(latest, settings)
    if not replay.ok:
        raise typer.Exit(ExitStatus.FAILED)


def _show_results(config: "Config") -> None:
    from ..storage import Store

    with Store.open(config.store).snapshot() as snapshot:
        rows = snapshot.rows("FROM overview")
        against_walk = {row["series_id"]: row["skill"] for row in snapshot.rows(_AGAINST_THE_WALK)}
    columns = ["series", "to", "last", "verdict", "next month", "90 % range"]
    print_table(columns, (dict(zip(columns, _cells(row), strict=True)) for row in rows))
    stdout.print("\nWhat the verdicts mean", style="bold")
    for row in rows:
        stdout.print(f"  {row['series_id']}: {row['finding'] or row['message']}")
    stdout.print(
        f"\nNext month's forecast, replayed from {START.year} with only what was known", style="bold"
    )
    for row in rows:
        if row["skill"] is not None and row["series_id"] in against_walk:
            stdout.print(f"  {row['series_id']}: {_record(row, against_walk[row['series_id']])}")


def _cells(row: Record) -> list[object]:
    limits = None if row["q50"] is None else f"{cell(row['q05'])} to {cell(row['q95'])}"
    return [row["series_id"], row["last_date"], row["last_value"], row["verdict"], row["q50"], limits]


def _record(row: Record, against_walk: float) -> str:
    def gap(skill: float) -> str:
        return f"{100 * abs(skill):.1f} % {'smaller' if skill >= 0 else 'larger'}"

    luck = "could be luck" if (row["skill_p_value"] or 1) >= LUCK else "is unlikely to be luck"
    return (
        f"Over {row['scored']} months, its error (CRPS) was {gap(against_walk)} than a random walk's, and "
        f"{gap(row['skill'])} than that of the best rival, {row['rival']}. That last gap {luck}."
    )


def _load_kernels(config: "Config") -> None:
    """Analyse a made-up series, so that the replay's kernels load or compile while Prefect's server boots."""
    import numpy as np
    import pandas as pd

    from ..tasks.run.analyse import analyse

    dates = pd.date_range(end=START, periods=120, freq="ME")
    walk = pd.Series(np.exp(0.05 * np.random.default_rng(0).standard_t(3, len(dates)).cumsum()), dates)
    for series in config.series:
        if series.id == REPLAYED[0]:
            analyse(walk, series, START)


def _write_config(folder: Path) -> Path:
    """Write the demo's configuration. One that is there stays, with any edits."""
    text = files(__package__).joinpath("demo.toml").read_bytes()
    path = folder / DEFAULT_CONFIG
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text)
    elif not path.read_bytes().startswith(text.splitlines()[0]):
        fail(f"{path} is not the demo's, and is left alone; choose another --dir", ExitStatus.WRONG_CALL)
    return path
