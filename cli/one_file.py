"""The work of `analyze`: from a file and the flags to its series' rows, as text or as JSON."""

from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import pandas as pd

from ..analyses.study import Row
from ..calendars.periods import Calendar, to_days
from ..config import SeriesConfig, series_config
from ..registry.analyses import quick_analyses
from ..report.declared import presentations
from ..report.results import Results, by_series
from ..sources import Reading, SourceError, read_series
from ..sources.delivery import check_unit
from ..sources.reader import SeveralColumnsError
from ..tasks.ingest.frozen import frozen
from ..tasks.run import methods
from ..tasks.run.analyse import analyse
from .common import ExitStatus, fail, importing, note, stderr, stdout, warn
from .estimates import show_estimates
from .file_kind import evident_keys
from .findings import show_together
from .read import open_period, read_file

#: A made-up file's last period is analysed, whatever day it is dated by.
_LONGEST_PERIOD = timedelta(days=366)
#: With no flags but these, daily prices and their volume get only the quick analyses.
_QUICK_KEYS = {"start", "end", "max_gap", "side"}
#: Indices and currencies have a column of zeros for a volume, or have had one for at least so many days.
_RECENT_DAYS = 20
#: With fewer months of daily prices, a commodity is forecast in days, since its analyses need about so many.
_FEWEST_MONTHS = 36


@dataclass(frozen=True)
class Part:
    """One series of the file."""

    settings: SeriesConfig
    reading: Reading
    rows: list[Row]
    as_of: date

    @property
    def ok(self) -> bool:
        return all(row["status"] == "ok" for table, row in self.rows if table == "analysis_status")


def analyse_file(file: Path, reader: dict[str, Any], keys: dict[str, Any]) -> list[Part]:
    """Analyse the file's series under these keys of an entry, and with the quick answer its volume too."""
    name = "".join(filter(str.isprintable, file.stem)).strip() or "series"
    source = {"type": "file", "path": file}
    # A wrong call is refused before the file is read.
    series_config(id=name, source=source, **{"kind": "price", **keys})
    with importing():
        reading = read_file(file, reader, keys.get("kind"))
    check_unit(reading, keys.get("input"))
    quick = keys.keys() <= _QUICK_KEYS
    if "kind" not in keys:
        keys = _evident(reading) | keys
    is_daily = Calendar.of(to_days(reading.values.index)).frequency == "daily"
    if not reading.dated:
        keys = {"frequency": "native"} | keys
    elif is_daily and keys["kind"] == "commodity" and _fills_months(reading, keys):
        keys = {"frequency": "monthly"} | keys
    elif is_daily and quick and keys["kind"] == "price":
        parts = [
            _part(reading, series_config(id=name, source=source, analyses=quick_analyses("price"), **keys))
        ]
        if volume := _volume(file, reader, reading):
            keys |= {"kind": "volume", "side": "long", "analyses": quick_analyses("volume")}
            parts.append(_part(volume, series_config(id=f"{name}.volume", source=source, **keys)))
        return parts
    return [_part(reading, series_config(id=name, source=source, **keys))]


def _fills_months(reading: Reading, keys: dict[str, Any]) -> bool:
    """Tell whether daily prices are enough for a monthly forecast. A window is taken to count days."""
    start, end = (keys.get(name) and pd.Timestamp(keys[name]) for name in ("start", "end"))
    months = set(Calendar.named("monthly").period(to_days(reading.values.loc[start:end].index)).tolist())
    return keys.get("window", "all") == "all" and len(months) > _FEWEST_MONTHS


def _evident(reading: Reading) -> dict[str, str]:
    if not (keys := evident_keys(reading)):
        fail(
            f"the file does not show what the column {reading.column!r} holds; add --kind price (a share, an "
            "index or a currency), commodity, return, volume, level (it can be negative) or sea_level",
            ExitStatus.WRONG_CALL,
        )
    if reading.bars is None:
        flags = " ".join(f"--{key} {value}" for key, value in keys.items())
        note(f"Read {reading.column!r} as with {flags}.")
    return keys


def _volume(file: Path, reader: dict[str, Any], price: Reading) -> Reading | None:
    """Return the volume beside a price, if the file has one. A fault in it leaves the price's answer."""
    try:
        volume = read_series(file, kind="volume", **{k: v for k, v in reader.items() if k != "column"})
    except SeveralColumnsError:
        return None
    except SourceError as error:
        warn(f"The volume is left out: {error}")
        return None
    if volume.column == price.column:
        return None
    if "duplicates" in reader:
        note("A day's volume may need another --duplicates than its price; --kind volume forecasts it.")
    elif not volume.values.iloc[-_RECENT_DAYS:].any():
        note(f"The volume is left out, since the column {volume.column!r} ends in zeros.")
    else:
        return volume
    return None


def _part(reading: Reading, settings: SeriesConfig) -> Part:
    values = reading.values
    as_of, last = date.today(), values.index[-1].date()
    if last > as_of and not open_period(reading):
        as_of = last + _LONGEST_PERIOD
    with importing():
        methods.preload(settings.analyses)
    with stderr.status("Analysing (the first time, this compiles for up to a minute)"):
        rows = _newest_forecasts(analyse(values, settings, as_of, bars=reading.beside))
    seen = values.loc[: pd.Timestamp(min(as_of, settings.end or as_of))] if reading.dated else values[:0]
    stamp = {"series_id": settings.id, "as_of": as_of}
    rows += [
        ("data_quality", stamp | vars(f)) for f in frozen(to_days(seen.index), seen.to_numpy(), settings)
    ]
    return Part(settings, reading, rows, as_of)


def _newest_forecasts(rows: list[Row]) -> list[Row]:
    """Like `latest_forecasts`, keep of each model only the forecasts from its newest origin."""
    newest = dict(sorted((row["model"], row["origin"]) for table, row in rows if table == "forecasts"))
    return [
        (table, row) for table, row in rows if table != "forecasts" or row["origin"] == newest[row["model"]]
    ]


def print_text(parts: list[Part], details: bool, every_horizon: bool) -> None:
    """Print the answers under the file's name, and then the estimates if they are wanted."""
    results, settings = [_results(part, is_beside=part is not parts[0]) for part in parts], parts[0].settings
    if settings.kind == "commodity" and settings.frequency != "native":
        show_together(results, every_horizon=True, details=details, leading="forecast")
    else:
        show_together(results, every_horizon, details)
    rows = [(table, row | {"kind": part.settings.kind}) for part in parts for table, row in part.rows]
    if details:
        show_estimates(rows)
    elif {table for table, _ in rows} & set(_answering_tables()):
        quick = parts[0].settings.analyses == quick_analyses("price")
        more = "; --kind price, the monthly forecast and the bubble verdict" if quick else ""
        stdout.print(f"--details adds the estimates and the rival models{more}.", style="dim")


def _answering_tables() -> list[str]:
    return [table for presentation in presentations() for table in presentation.tables]


def _results(part: Part, is_beside: bool) -> Results:
    """Return the rows as an answer reads them. The analyses of a series beside the first go by its kind."""
    settings, values = part.settings, part.reading.values
    own = {"series_id": settings.id}
    [series] = by_series([("series", own | {"kind": settings.kind, "side": settings.side}), *part.rows])
    for status in series.rows("analysis_status"):
        if is_beside:
            status["analysis"] = settings.kind
        if (settings.is_price or settings.input == "price") and (day := str(status["last_date"])) in values:
            series.add("prices", {"date": status["last_date"], "value": float(values[day])})
    return series


def print_json(parts: list[Part], details: bool) -> None:
    """Print an object of tables, whose rows have the columns that they would have in a store."""
    from ..storage import Batch
    from ..storage.text import as_json

    batch = Batch()
    for part in parts:
        stamp = {"series_id": part.settings.id, "as_of": part.as_of}
        doubts = [row for table, row in part.rows if table == "data_quality"]
        batch.put("data_quality", [*(stamp | vars(finding) for finding in part.reading.findings), *doubts])
        batch.results(part.settings.id, part.as_of, (row for row in part.rows if row[0] != "data_quality"))
    tables: dict[str, list[dict[str, Any]]] = {
        "series": [
            {"series_id": part.settings.id, "kind": part.settings.kind, "column": part.reading.column}
            for part in parts
        ]
    }
    tables |= {name: [] for name in ("analysis_status", *_answering_tables(), "data_quality")}
    for name, edit in batch.edits(None).items():
        if name in tables or (details and len(edit.rows)):
            tables[name] = edit.rows.drop_columns("run_id").to_pylist()
    print(as_json(tables))
