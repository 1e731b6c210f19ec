"""The calls take what the flows take, and read dates from text as Prefect does for those."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path

from ..config import ConfigError
from ..tasks import pipeline
from ..tasks.execute.progress import Listener, heard_by, listener
from ..tasks.execute.runner import Runner
from ..tasks.run.summary import Summary


def monitor(
    config: str | Path,
    as_of: date | str | None = None,
    series: Iterable[str] | None = None,
    as_known: bool = False,
    overwrite: bool = False,
) -> Summary:
    r"""Fetch every series, analyse those that changed, store the results and send alerts.

    It does what `foreshock run --no-prefect` does. A series that fails raises nothing.

    Args:
        config: The path of foreshock.toml.
        as_of: The date to run for. Without it the run is for today, and first catches up.
        series: Only these ids.
        as_known: Use the values that were known on the date, not the newest vintage.
        overwrite: Replace the date's results also if they are part of the record by now.

    Returns:
        A summary. `ok` says whether all went well, and `headline` says it in a sentence. `failures` has a
        message for each series that failed, `dates` counts each series' dates by status, `warnings` lists
        what else you should know, and `run_id` is the run's id in the table `runs`.

    Raises:
        ConfigError: The configuration or an argument is wrong.

    Example:
        >>> from pathlib import Path
        >>> from foreshock.pipeline import monitor
        >>> source = 'source = { type = "sample", name = "wti" }'
        >>> lines = ["[[series]]", 'id = "wti"', 'kind = "commodity"', 'analyses = ["risk"]', source]
        >>> _ = Path("foreshock.toml").write_text("\n".join(lines))
        >>> monitor("foreshock.toml", as_of="2008-06-30").headline
        '1 series as of 2008-06-30: 1 ok.'
    """
    day = None if as_of is None else read_date("as_of", as_of)
    with _runner() as runner:
        return pipeline.monitor(runner, config, day, _names(series), as_known, overwrite)


def backfill(
    config: str | Path,
    start: date | str,
    end: date | str,
    series: Iterable[str] | None = None,
    every: int = 1,
    as_known: bool = False,
    report: bool = True,
    overwrite: bool = False,
    analyses: Iterable[str] | None = None,
) -> Summary:
    r"""Replay history. Dates whose results are stored are not analysed again, and no alert is sent.

    It does what `foreshock backfill --no-prefect` does. A series that fails raises nothing.

    Args:
        config: The path of foreshock.toml.
        start: The first date.
        end: The last date.
        series: Only these ids.
        every: Take only every so many observation dates.
        as_known: Use the values that were known on each date, not the newest vintage.
        report: Write the report at the end.
        overwrite: Replace the dates that the monitor has recorded too.
        analyses: Only these of each series' analyses and own forecasters.

    Returns:
        A summary. `ok` says whether all went well, and `headline` says it in a sentence. `failures` has a
        message for each series that failed, `dates` counts each series' dates by status, `warnings` lists
        what else you should know, and `run_id` is the run's id in the table `runs`.

    Raises:
        ConfigError: The configuration or an argument is wrong.

    Example:
        >>> from pathlib import Path
        >>> from foreshock.pipeline import backfill
        >>> source = 'source = { type = "sample", name = "wti" }'
        >>> lines = ["[[series]]", 'id = "wti"', 'kind = "commodity"', 'analyses = ["risk"]', source]
        >>> _ = Path("foreshock.toml").write_text("\n".join(lines))
        >>> backfill("foreshock.toml", "2008-06-02", "2008-06-06", report=False).dates["wti"]["ok"]
        5
    """
    first, last = read_date("start", start), read_date("end", end)
    with _runner() as runner:
        return pipeline.backfill(
            runner, config, first, last, _names(series), every, as_known, report, overwrite, _names(analyses)
        )


@contextmanager
def _runner() -> Iterator[Runner]:
    with heard_by(listener.get(_StandardError())), Runner() as runner:
        yield runner


class _StandardError(Listener):
    def say(self, sentence: str) -> None:
        print(sentence, file=sys.stderr, flush=True)


def read_date(argument: str, value: date | str) -> date:
    if isinstance(value, datetime):
        value = value.date().isoformat()
    try:
        return value if isinstance(value, date) else date.fromisoformat(value)
    except (TypeError, ValueError):
        raise ConfigError(f"{argument} = {value!r} is not a date; write one such as '2008-06-30'") from None


def _names(names: Iterable[str] | None) -> list[str]:
    if names is None:
        return []
    return [names] if isinstance(names, str) else list(names)
