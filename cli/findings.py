"""Results on the terminal: a short table of findings, and plain tables of anything else."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rich import box
from rich.table import Table
from rich.text import Text

from ..registry.forecasters import place
from ..report.wording import chance_of_fall, percent
from .common import stdout

Record = Mapping[str, Any]

SERIES_SHOWN = 20
_STYLES = {"failed": "red", "skipped": "yellow", "note": "dim", "alert": "yellow"}


def show_findings(rows: Iterable[tuple[str, Record]]) -> None:
    """Print each series' failures, verdicts and nearest forecast. Failed series are never left out."""
    series: dict[str, dict[str, list[Record]]] = defaultdict(lambda: defaultdict(list))
    for name, row in rows:
        series[row["series_id"]][name].append(row)
    failed = [name for name, tables in series.items() if _has(tables, "failed")]
    others = sorted(series.keys() - set(failed), key=lambda name: (not _stands_out(series[name]), name))
    shown = {*failed, *others[:SERIES_SHOWN]}

    table = _table(["series", "findings"])
    for name in filter(shown.__contains__, series):
        last_date = next((row.get("last_date") for row in series[name]["analysis_status"]), None)
        heading = Text.assemble((name, "bold"), (f"\nto {last_date}" if last_date else "", "dim"))
        lines = [
            Text.assemble((f"{finding}: ", "bold"), detail, style=_STYLES.get(finding, ""))
            for finding, detail in _findings(series[name])
        ]
        table.add_row(heading, Text("\n").join(lines), end_section=True)
    stdout.print(table)
    if hidden := len(series) - len(shown):
        stdout.print(f"{hidden} more series are in the report and in latest_verdicts.")


def print_table(columns: Sequence[str], rows: Iterable[Record], title: str | None = None) -> None:
    """Print the named columns of some rows."""
    rows = list(rows)
    table = _table(columns)
    for column, name in zip(table.columns, columns, strict=True):
        if any(isinstance(row.get(name), int | float) for row in rows):
            column.justify = "right"
    for row in rows:
        table.add_row(*(Text(cell(row.get(name))) for name in columns))
    if title:
        stdout.print(title, style="bold")
    stdout.print(table)


def cell(value: object) -> str:
    """Write a value for a person: four significant digits, and nothing for NULL."""
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e4 <= abs(value) < 1e12 else f"{value:.4g}"
    return "" if value is None else str(value)


def _table(columns: Sequence[str]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for name in columns:
        table.add_column(Text(name), overflow="fold")
    return table


def _has(tables: Mapping[str, list[Record]], status: str) -> bool:
    return any(row["status"] == status for row in tables["analysis_status"])


def _stands_out(tables: Mapping[str, list[Record]]) -> bool:
    active = any(row["verdict"] == "active" for row in tables["verdicts"])
    return active or bool(tables["alerts"]) or _has(tables, "skipped")


def _findings(tables: Mapping[str, list[Record]]) -> Iterable[tuple[str, str]]:
    yield from _statuses(tables["analysis_status"])
    for row in tables["alerts"]:
        yield "alert", row["detail"]
    for row in tables["verdicts"]:
        yield row["question"], f"{row['verdict']}. {row['detail']}"
    yield from _forecasts(sorted(tables["forecasts"], key=_shown_first))
    for row in tables["data_quality"]:
        yield "note", row["detail"]


def _shown_first(row: Record) -> tuple[bool, int, int]:
    return not row.get("shown"), place(row["model"]), row["horizon"]


def _statuses(rows: list[Record]) -> Iterable[tuple[str, str]]:
    """Say each message once, and name the analyses only where it concerns some of them."""
    analyses = defaultdict(list)
    for row in rows:
        if row.get("message"):
            finding = row["status"] if row["status"] in {"failed", "skipped"} else "note"
            analyses[finding, row["message"]].append(row["analysis"])
    for (finding, message), names in analyses.items():
        some = finding != "note" and len(names) < len(rows)
        yield finding, f"{', '.join(names)}: {message}" if some else message


def _forecasts(rows: list[Record]) -> Iterable[tuple[str, str]]:
    """Tell the first model's nearest forecast and its chance of a fall, and MARST's if that has a part."""
    if not rows:
        return
    shown = [row for row in rows if row["model"] == rows[0]["model"]]
    nearest, farthest = shown[0], shown[-1]
    if nearest.get("q50") is None:
        yield "forecast", f"none ({nearest['model']}). {nearest.get('note') or ''}"
        return
    text = f"{cell(nearest['q50'])} for {nearest['target_date']}, {_range(nearest)} ({nearest['model']})."
    chance, price = chance_of_fall(farthest)
    if chance is not None:
        text += (
            f" The chance of being at least {percent(farthest['fall'], ' ')} below {cell(price)} on "
            f"{farthest['target_date']} is {percent(chance, ' ')}."
        )
    marst = next((row for row in rows[len(shown) :] if row["model"] == "marst"), {})
    if marst.get("q50") is not None and nearest.get("marst_weight") != 0:
        text += f" MARST alone says {cell(marst['q50'])}, {_range(marst)}."
    yield "forecast", text
    if nearest.get("note"):
        yield "note", nearest["note"]


def _range(row: Record) -> str:
    return f"with 90 % between {cell(row['q05'])} and {cell(row['q95'])}"
