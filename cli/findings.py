"""Each series' findings on the terminal: what went wrong, the answers, and then the notes."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from rich.text import Text

from .answers import Lines, answers, last_date
from .common import stdout
from .lines import wrapped
from .tables import Record

SERIES_SHOWN = 20
_STYLES = {"failed": "red", "skipped": "yellow", "note": "dim", "alert": "yellow", "warning": "yellow"}
_INDENT = "  "


def show_findings(rows: Iterable[tuple[str, Record]], every_horizon: bool = False) -> None:
    """Print each series' failures, answers and notes. Failed series are never left out."""
    series: dict[str, dict[str, list[Record]]] = defaultdict(lambda: defaultdict(list))
    for name, row in rows:
        series[row["series_id"]][name].append(row)
    failed = [name for name, tables in series.items() if _has(tables, "failed")]
    others = sorted(series.keys() - set(failed), key=lambda name: (not _stands_out(series[name]), name))
    shown = {*failed, *others[:SERIES_SHOWN]}

    for name in filter(shown.__contains__, series):
        last = last_date(series[name])
        stdout.print(f"{name}, to {last}" if last else name, style="bold")
        found = dict.fromkeys(_findings(series[name], every_horizon))
        for label, detail in found or [("note", "It is only stored.")]:
            _print_finding(label, detail)
        stdout.print()
    if hidden := len(series) - len(shown):
        stdout.print(f"{hidden} more series are in the report and in overview.")


def _print_finding(label: str, detail: str) -> None:
    lines = wrapped(f"{label}: {detail}", stdout.width - 2 * len(_INDENT))
    text = Text(_INDENT + f"\n{2 * _INDENT}".join(lines), _STYLES.get(label, ""))
    text.stylize("bold", 0, len(_INDENT + label) + 1)
    stdout.print(text, soft_wrap=True)


def _has(tables: Mapping[str, list[Record]], status: str) -> bool:
    return any(row["status"] == status for row in tables["analysis_status"])


def _stands_out(tables: Mapping[str, list[Record]]) -> bool:
    active = any(row["verdict"] == "active" for row in tables["verdicts"])
    high = any(row["model"] == "ensemble" and row["level"] == "high" for row in tables["crash_watch"])
    return active or high or bool(tables["alerts"]) or _has(tables, "skipped")


def _findings(tables: Mapping[str, list[Record]], every_horizon: bool) -> Lines:
    statuses = list(_statuses(tables["analysis_status"]))
    yield from (line for line in statuses if line[0] == "failed")
    yield from (("alert", row["detail"]) for row in tables["alerts"])
    yield from answers(tables, every_horizon)
    yield from (line for line in statuses if line[0] != "failed")
    for row in tables["data_quality"]:
        if not any(row["detail"] in alert["detail"] for alert in tables["alerts"]):
            yield "warning" if row["rule"] == "stale" else "note", row["detail"]


def _statuses(rows: list[Record]) -> Lines:
    """Say each message once, and name the analyses only where it concerns some of them."""
    analyses = defaultdict(list)
    for row in rows:
        if row.get("message"):
            finding = row["status"] if row["status"] in {"failed", "skipped"} else "note"
            analyses[finding, row["message"]].append(row["analysis"])
    for (finding, message), names in analyses.items():
        some = finding != "note" and len(names) < len(rows)
        yield finding, f"{', '.join(names)}: {message}" if some else message
