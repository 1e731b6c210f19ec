"""foreshock demo"""

import shlex
from datetime import date, timedelta
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .common import DEFAULT_CONFIG, ExitStatus, fail, local_path, stderr, stdout
from .flow_runs import finish, prefect_ready, summary_of
from .signals import ending_on_signals

if TYPE_CHECKING:
    from ..config import Config

#: The morning that is shown: one of the last days that all the series have, and a rough one.
MORNING = date(2018, 12, 21)
#: Two series are replayed through 2008, with the analyses that are quick enough for so many years.
THROUGH_2008 = {"start": date(2007, 1, 1), "analyses": ["risk", "crash_watch"]}
CASES = ("sp500", "brent")
#: A year fills the backtest, and gives the forecasts a first record.
LATELY = {
    "start": date(2017, 12, 1),
    "analyses": ["risk", "crash_watch", "ensemble", "baselines", "budgets", "limits"],
}
QUERIES = (
    "SELECT * FROM overview",
    "SELECT symbol, value, profit, contribution FROM latest_positions",
    "SELECT name, model, mean, q05, q95, p_above FROM latest_budgets",
    "SELECT series_id, verdict, detail FROM latest_verdicts",
    "SELECT series_id, horizon, confidence, value_at_risk FROM latest_risk WHERE model = 'ensemble'",
    "SELECT series_id, horizon, model, crps, crps_rank FROM forecast_league",
)


@ending_on_signals()
def demo(
    folder: Annotated[
        Path, typer.Option("--dir", metavar="DIR", callback=local_path, help="Where to put it.")
    ] = Path("demo"),
) -> None:
    """Watch a fund, a budget and real prices on a day of 2018, and replay 2008. Needs no network."""
    from ..config import load_config
    from ..tasks.run.methods import is_cold
    from .demo_results import show_cases, show_results

    path = _write_config(folder)
    settings, config = load_config(path), str(path.absolute())
    if is_cold():
        stderr.print("The first demo compiles the numerical kernels, which takes a minute or two.")
    with prefect_ready(settings, meanwhile=lambda: _load_kernels(settings)):
        from ..flows.backfill import backfill
        from ..flows.monitor import monitor

        until = {"config": config, "end": MORNING - timedelta(days=1), "report": False}
        cases = [series.id for series in settings.series if series.id in CASES]
        replays = [
            summary_of(backfill, series=cases, **THROUGH_2008, **until),
            summary_of(backfill, **LATELY, **until),
        ]
        latest = summary_of(monitor, config=config, as_of=MORNING)
    show_results(latest.findings, MORNING)
    show_cases(settings.store)
    stdout.print("\nQueries to try", style="bold")
    for query in QUERIES:
        stdout.print(f'  foreshock sql -c {shlex.quote(str(path))} "{query}"', soft_wrap=True)
    stdout.print()
    for summary in (*replays, latest):
        for name, message in summary.failures.items():
            stderr.print(f"{name}: {message}", style="red", soft_wrap=True)
    for replay in (replay for replay in replays if not replay.ok):
        stderr.print(f"The replay: {replay.headline}", style="red", soft_wrap=True)
    finish(latest, settings)
    if not all(replay.ok for replay in replays):
        raise typer.Exit(ExitStatus.FAILED)


def _load_kernels(config: "Config") -> None:
    """Analyse a made-up series, so that the replay's kernels load or compile while Prefect's server boots."""
    import numpy as np
    import pandas as pd

    from ..tasks.run.analyse import analyse

    dates = pd.date_range(end="2007", periods=1500, freq="B")
    walk = pd.Series(np.exp(0.01 * np.random.default_rng(0).standard_t(3, len(dates)).cumsum()), dates)
    for series in [one for one in config.series if one.id == "wti"]:
        analyse(walk, series, dates[-1].date())


def _write_config(folder: Path) -> Path:
    """Write the demo's configuration and positions. A file that is there stays, with any edits."""
    text = files(__package__).joinpath("demo.toml").read_bytes()
    path = folder / DEFAULT_CONFIG
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text)
    elif not path.read_bytes().startswith(text.splitlines()[0]):
        fail(f"{path} is not the demo's, and is left alone; choose another --dir", ExitStatus.WRONG_CALL)
    if not (positions := folder / "positions.csv").exists():
        positions.write_bytes(files(__package__).joinpath("demo_positions.csv").read_bytes())
    return path
