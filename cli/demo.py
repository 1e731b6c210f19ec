"""foreshock demo"""

import shlex
from datetime import date
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from .backfill import show_track_record
from .common import DEFAULT_CONFIG, ExitStatus, fail, stderr, stdout
from .findings import show_findings
from .flow_runs import finish, prefect_ready, summary_of

REPLAY = {"series": ["brent"], "start": date(2007, 7, 1), "end": date(2009, 6, 30)}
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

    path = _write_config(folder)
    settings, config = load_config(path), str(path.absolute())
    stderr.print("The first run compiles the numerical kernels, which takes about a minute.")
    with prefect_ready(settings):
        from ..flows.backfill import backfill
        from ..flows.monitor import monitor

        replay = summary_of(backfill, config=config, report=False, **REPLAY)
        latest = summary_of(monitor, config=config)
    show_findings(latest.findings)
    stdout.print(f"Brent, replayed month by month from {REPLAY['start']} to {REPLAY['end']}\n", style="bold")
    show_track_record(replay)
    stdout.print("Queries to try", style="bold")
    for query in QUERIES:
        stdout.print(f'  foreshock sql -c {shlex.quote(str(path))} "{query}"', soft_wrap=True)
    stdout.print()
    finish(latest if replay.ok else replay, settings)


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
