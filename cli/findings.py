"""Each series' findings on the terminal: what went wrong, the answers, and then the notes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from rich.text import Text

from ..report.answer import Answer
from ..report.late import late_sentence
from ..report.results import Results, Row, by_series
from ..report.telling import answers_of, is_only_stored, moves_of
from ..report.wording import day, only_stored, plain
from .common import stdout
from .lines import wrapped
from .tables import SERIES_SHOWN, Column, print_columns

Lines = Iterator[tuple[str, str]]

_STYLES = {"failed": "red", "skipped": "yellow", "note": "dim", "alert": "yellow", "warning": "yellow"}
_INDENT = "  "
_NO_ANSWER = "Its results are in the tables."


def show_findings(rows: Iterable[tuple[str, Row]]) -> None:
    """Print each series' failures, answers and notes. Failed series are never left out."""
    parts = by_series(rows)
    stored = [series.id for series in parts if _has_nothing_to_tell(series)]
    every = [series for series in parts if not _has_nothing_to_tell(series)]
    failed = [series for series in every if series.rows("analysis_status", status="failed")]
    shown = {series.id for series in failed}
    others = sorted((not _stands_out(series), series.id) for series in every if series.id not in shown)
    shown |= {name for _, name in others[:SERIES_SHOWN]}

    told = [series for series in every if series.id in shown]
    for series in told:
        show_moves(series)
    for series in told:
        show_together([series])
    if hidden := len(every) - len(shown):
        stdout.print(f"{hidden} more series are in the report and in overview.")
    if stored:
        stdout.print(only_stored(stored))


def _has_nothing_to_tell(series: Results) -> bool:
    is_well = not (series.rows("alerts") or series.rows("data_quality"))
    return is_well and is_only_stored(series.rows("analysis_status"))


def show_moves(series: Results) -> None:
    """Print its key figures, if it has any."""
    if not (moves := moves_of(series)):
        return
    now, before = moves[0].now, moves[0].before
    table = [
        (series.id, day(now.origin), day(before.origin) if before else "before", "change"),
        *((move.name, move.text, move.text_before, move.change) for move in moves),
    ]
    columns = enumerate(zip(*table, strict=True))
    print_columns([Column.of(list(map(plain, cells)), place > 0) for place, cells in columns], stdout.width)
    stdout.print()


def show_together(
    parts: Sequence[Results], every_horizon: bool = False, details: bool = False, leading: str = ""
) -> None:
    """Print the findings of a series, or of a price and its volume, under the name of the first.

    The answers with the label `leading` come before the others.
    """
    last = max(filter(None, (row["last_date"] for row in _rows(parts, "analysis_status"))), default=None)
    stdout.print(f"{parts[0].id}, to {last}" if last else parts[0].id, style="bold")
    findings = dict.fromkeys(_findings(parts, every_horizon, details, leading))
    for label, detail in findings or [("note", _NO_ANSWER)]:
        print_finding(label, plain(detail))
    stdout.print()


def print_finding(label: str, detail: str) -> None:
    lines = wrapped(f"{label}: {detail}", stdout.width - 2 * len(_INDENT))
    text = Text(_INDENT + f"\n{2 * _INDENT}".join(lines), _STYLES.get(label, ""))
    text.stylize("bold", 0, len(_INDENT + label) + 1)
    stdout.print(text, soft_wrap=True)


def _rows(parts: Sequence[Results], name: str) -> list[Row]:
    return [row for series in parts for row in series.rows(name)]


def _answers(series: Results) -> list[Answer]:
    statuses = series.rows("analysis_status")
    return answers_of(series, max((row["as_of"] or date.min for row in statuses), default=date.min))


def _stands_out(series: Results) -> bool:
    if series.rows("alerts") or series.rows("analysis_status", status="skipped"):
        return True
    return bool(moves_of(series)) or any(answer.is_warning for answer in _answers(series))


def _findings(parts: Sequence[Results], every_horizon: bool, details: bool, leading: str) -> Lines:
    statuses, alerts = list(_statuses(_rows(parts, "analysis_status"))), _rows(parts, "alerts")
    yield from (line for line in statuses if line[0] == "failed")
    yield from (("alert", row["detail"]) for row in alerts)
    for series in parts:
        for answer in sorted(_answers(series), key=lambda answer: answer.label != leading):
            yield from _lines(answer, every_horizon)
            if details and answer.evidence:
                yield "evidence", answer.evidence
    yield from (line for line in statuses if line[0] != "failed")
    if late := late_sentence(_rows(parts, "late")):
        yield "late", late
    for row in _rows(parts, "data_quality"):
        if not any(row["detail"] in alert["detail"] for alert in alerts):
            yield "warning" if row["rule"] == "stale" else "note", row["detail"]


def _lines(answer: Answer, every_horizon: bool) -> Lines:
    yield answer.label, f"{answer.opening}. {answer.text}" if answer.opening else answer.text
    if every_horizon:
        yield from ((answer.label, text) for text in answer.farther)
    yield from (("note", note) for note in answer.notes if note)


def _statuses(rows: list[Row]) -> Lines:
    """Say each message once, and name the analyses only where it concerns some of them."""
    analyses = defaultdict(list)
    for row in rows:
        if row["message"]:
            finding = row["status"] if row["status"] in {"failed", "skipped"} else "note"
            analyses[finding, row["message"]].append(row["analysis"])
    for (finding, message), names in analyses.items():
        some = finding != "note" and len(names) < len(rows)
        yield finding, f"{', '.join(names)}: {message}" if some else message
