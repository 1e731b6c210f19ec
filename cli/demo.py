"""foreshock demo"""

import shlex
from datetime import date
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .backfill import show_track_record
from .common import DEFAULT_CONFIG, ExitStatus, fail, stderr, stdout
from .findings import show_findings
from .flow_runs import finish, prefect_ready, summary_of

if TYPE_CHECKING:
    from ..config import Config

REPLAYED, START, END = "brent", date(2007, 7, 1), date(2009, 6, 30)
QUERIES = (
    "SELECT series_id, question, verdict FROM latest_verdicts",
    "SELECT series_id, horizon, q05, q50, q95 FROM latest_forecasts WHERE model = 'marst'",
    "SELECT as_of, value, trend, bubble, active FROM components WHERE year(as_of) = 2008 ORDER BY as_of",
    "SELECT * FROM forecast_league",
)


def demo(
    folder: Annotated[Path, typer.Option("--dir", metavar="DIR", help="Where to put it.")] = Path("demo"),
) -> None:
    """Analyse real return, volume and oil series, and replay oil through 2008. Needs no network."""
    from ..config import load_config
    from ..tasks.analyses import is_cold

    path = _write_config(folder)
    settings, config = load_config(path), str(path.absolute())
    if is_cold():
        stderr.print("The first demo compiles the numerical kernels, and takes about a minute.")
    with prefect_ready(settings, meanwhile=lambda: _load_kernels(settings)):
        from ..flows.backfill import backfill
        from ..flows.monitor import monitor

        replay = summary_of(backfill, config=config, start=START, end=END, series=[REPLAYED], report=False)
        latest = summary_of(monitor, config=config)
    show_findings(latest.findings)
    stdout.print(f"\nBrent, replayed month by month from {START} to {END}\n", style="bold")
    show_track_record(replay)
    stdout.print("Queries to try", style="bold")
    for query in QUERIES:
        stdout.print(f'  foreshock sql -c {shlex.quote(str(path))} "{query}"', soft_wrap=True)
    stdout.print()
    if not replay.ok:
        stderr.print(f"The replay: {replay.headline}", style="red", soft_wrap=True)
    finish(latest, settings)
    if not replay.ok:
        raise typer.Exit(ExitStatus.FAILED)


def _load_kernels(config: "Config") -> None:
    """Analyse a made-up series, so that the replay's kernels load or compile while Prefect's server boots."""
    import numpy as np
    import pandas as pd

    from ..tasks.run.analyse import analyse

    dates = pd.date_range(end=END, periods=120, freq="ME")
    walk = pd.Series(np.exp(0.05 * np.random.default_rng(0).standard_t(3, len(dates)).cumsum()), dates)
    for series in config.series:
        if series.id == REPLAYED:
            analyse(walk, series, END)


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
