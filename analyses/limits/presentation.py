"""What the page and the terminal tell of limits."""

from collections.abc import Iterator

from ...report.answer import Answer, Cell, Column
from ...report.concern import Concern, Level
from ...report.key_figures import KeyFigure
from ...report.presentation import Presentation
from ...report.results import Results, Row
from ...report.units import FRACTION
from ...report.wording import MISSING, count, percent
from .tables import use_of
from .wording import against, sentence

LIMIT_USED = Column("limit used")


def _most_used_first(series: Results) -> list[Row]:
    rows = series.rows("limits")
    return sorted(rows, key=lambda row: (not row["breached"], -(row["used"] or 0), row["name"]))


def _is_unwell(row: Row) -> bool:
    return row["breached"] is not False


def answers(series: Results) -> Iterator[Answer]:
    if not (rows := _most_used_first(series)):
        return
    first, breached = rows[0], len(series.rows("limits", breached=True))
    if breached:
        headline = f"{breached} of {len(rows)} breached" if len(rows) > 1 else "Breached"
    elif unchecked := len(series.rows("limits", breached=None)):
        headline = f"{count(unchecked, 'limit')} not checked"
    else:
        headline = "Within" if first["used"] is None else f"{percent(first['used'])} used"
    used = percent(first["used"]) if first["used"] else "breached" if breached else MISSING
    yield Answer(
        "limits",
        "Limits",
        headline,
        " ".join(map(sentence, rows)),
        first["as_of"],
        is_warning=any(map(_is_unwell, rows)),
        cells={LIMIT_USED: Cell(used, first["name"], first["used"])},
    )


def key_figures(series: Results) -> Iterator[KeyFigure]:
    for row in _most_used_first(series):
        name = f'Use of the limit "{row["name"]}"'
        yield KeyFigure(name, row["used"], FRACTION, row["origin"], against(row), _is_unwell(row))


def concerns(series: Results) -> Iterator[Concern]:
    for row in filter(_is_unwell, _most_used_first(series)):
        label = "limit breached" if row["breached"] else "limit not checked"
        yield Concern(Level.WARNING, label, sentence(row), rule="limit")


PRESENTATION = Presentation(
    tables={"limits": use_of("$newest")},
    answers=answers,
    key_figures=key_figures,
    concerns=concerns,
    columns=(LIMIT_USED,),
    place=15,
)
