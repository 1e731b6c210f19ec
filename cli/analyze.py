"""`foreshock analyze`: one file, with the results on screen and nothing stored."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..registry.forecasters import place
from ..report.wording import percent
from .common import ExitStatus, date_option, fail, importing, stderr, stdout
from .findings import Record, print_table, show_findings
from .read import read_file, with_reader_options

if TYPE_CHECKING:
    import pandas as pd

    from ..config import SeriesConfig
    from ..tasks.study import Row

CANDIDATES_SHOWN = 5
#: A file's last period is analysed if it is whole, whatever day the file dates it by.
_LONGEST_PERIOD = timedelta(days=366)


def _option(flag: str, metavar: str, description: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=description, show_default=False)


@with_reader_options
def analyze(
    file: Annotated[Path, typer.Argument(help="Text, JSON, xls, xlsx or Parquet, plain or in a gz or zip.")],
    kind: Annotated[str, _option("--kind", "KIND", "return, volume, commodity or sea_level.")],
    start: Annotated[date | None, date_option("--start", "The first date to use.")] = None,
    end: Annotated[date | None, date_option("--end", "The last date to use.")] = None,
    transform: Annotated[str | None, _option("--transform", "none|log", "Default: by kind.")] = None,
    given_as: Annotated[
        str | None, _option("--input", "percent|decimal|price", "What a return file holds.")
    ] = None,
    frequency: Annotated[
        str | None, _option("--frequency", "NAME", "native, monthly, quarterly, ...")
    ] = None,
    window: Annotated[str | None, _option("--window", "N|all", "Use the last N observations.")] = None,
    order: Annotated[
        str | None, _option("--order", "R,S", "MARST's lags and leads. Default: by BIC.")
    ] = None,
    horizon: Annotated[
        list[int] | None, _option("--horizon", "H", "A forecast horizon; may be repeated.")
    ] = None,
    analysis: Annotated[
        list[str] | None,
        _option("--analysis", "NAME", "Run this in place of the kind's analyses; may be repeated."),
    ] = None,
    max_gap: Annotated[
        int | None,
        _option("--max-gap", "N", "Bridge gaps of up to N observations; start again after others."),
    ] = None,
    verdicts: Annotated[
        str | None, _option("--verdicts", "robust|paper", "paper gives each paper's own verdict.")
    ] = None,
    *,
    reader: dict[str, Any],
) -> None:
    """Analyse one file and show the results. Needs no configuration, store or server."""
    with importing():
        from ..config import series_config

    marst = {"order": _order(order), "horizons": horizon}
    keys: dict[str, Any] = {
        "start": start,
        "end": end,
        "transform": transform,
        "input": given_as,
        "frequency": frequency,
        "max_gap": max_gap,
        "verdicts": verdicts,
    }
    keys |= {"window": _window(window), "analyses": analysis, "marst": _given(marst)}
    common = {"id": _name(file), "kind": kind, "source": {"type": "file", "path": file}}
    # A wrong call is refused before the file is read.
    series_config(**common, **_given(keys))
    with importing():
        reading = read_file(file, reader, kind)
    if not reading.dated:
        keys["frequency"] = frequency or "native"
    rows = _analyse(reading.values, series_config(**common, **_given(keys)))
    tables: dict[str, list[Record]] = defaultdict(list)
    for table, row in rows:
        tables[table].append(row)
    _show_tables(tables)
    show_findings(rows)
    if any(row["status"] != "ok" for row in tables["analysis_status"]):
        raise typer.Exit(ExitStatus.FAILED)


def _analyse(values: "pd.Series[float]", settings: "SeriesConfig") -> "list[Row]":
    with importing():
        from ..tasks import analyses
        from ..tasks.run.analyse import analyse

        analyses.preload(settings.analyses)
    with stderr.status("Analysing (the first time, this compiles for up to a minute)"):
        return analyse(values, settings, values.index[-1].date() + _LONGEST_PERIOD)


def _given(keys: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}


def _name(file: Path) -> str:
    return "".join(filter(str.isprintable, file.stem)).strip() or "series"


def _window(text: str | None) -> int | str | None:
    if text is None or text == "all":
        return text
    try:
        return int(text)
    except ValueError:
        fail(f"--window takes a number of observations or `all`, not {text!r}", ExitStatus.WRONG_CALL)


def _order(text: str | None) -> list[int] | None:
    if text is None:
        return None
    parts = text.split(",")
    if len(parts) != 2 or not all(part.strip().isdecimal() for part in parts):
        fail(f"--order takes the lags and the leads, such as 1,1, not {text!r}", ExitStatus.WRONG_CALL)
    return [int(part) for part in parts]


def _show_tables(tables: dict[str, list[Record]]) -> None:
    fits = [
        {**row, "loglik": _decimals(row.get("loglik"))} for row in tables["fits"] if row["mode_rank"] <= 2
    ]
    best = [row for row in tables["parameters"] if row["mode_rank"] == 1]
    _show("Orders", "model spec loglik aic bic selected", _leading_candidates(tables["order_selection"]))
    _show("Fits", "model spec mode_rank nobs loglik converged warnings", fits)
    _show("Parameters at the best mode", "model name estimate std_error ci_low ci_high", best)
    _show("Tests", "model test lag statistic df p_value robust_p_value bootstrap_p_value", tables["tests"])
    forecasts = sorted(tables["forecasts"], key=lambda row: (place(row["model"]), row["horizon"]))
    fall = "p_fall_from_last"
    forecasts = [
        row if row.get(fall) is None else {**row, fall: percent(row[fall], " ")} for row in forecasts
    ]
    _show("Forecasts", f"model horizon target_date q05 q50 q95 {fall}", forecasts)


def _leading_candidates(rows: list[Record]) -> list[Record]:
    def rank(row: Record) -> tuple[bool, float]:
        return not row["selected"], row.get("bic") or row.get("aic") or math.inf

    by_model: dict[str, list[Record]] = defaultdict(list)
    for row in sorted(rows, key=rank):
        by_model[row["model"]].append(
            {**row, **{key: _decimals(row.get(key)) for key in ("loglik", "aic", "bic")}}
        )
    return [row for candidates in by_model.values() for row in candidates[:CANDIDATES_SHOWN]]


def _decimals(value: float | None) -> str | None:
    """Likelihoods are compared by their differences, which four significant digits would hide."""
    return None if value is None else f"{value:.3f}"


def _show(title: str, columns: str, rows: Sequence[Record]) -> None:
    if rows:
        print_table(
            [name for name in columns.split() if any(row.get(name) is not None for row in rows)], rows, title
        )
        stdout.print()
