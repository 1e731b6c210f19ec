"""What the page reads and tells of trends and bubbles. Forecasts are told by `report` itself."""

from collections.abc import Iterator

from ...report.concern import Concern, Level
from ...report.forecast_answers import move_sentence
from ...report.presentation import CHOSEN, Presentation, Query
from ...report.results import Results
from ...report.verdicts import ACTIVE, changed_verdict, verdict_before
from ...report.wording import first_sentence
from .panels import panels
from .split import answers

_DECOMPOSITION = f"""
    SELECT series_id, as_of, analysis, list(date ORDER BY date) AS dates, list(value ORDER BY date) AS value,
        list(trend ORDER BY date) AS trend, list(cycle ORDER BY date) AS cycle
    FROM decomposition WHERE {CHOSEN} AND NOT late GROUP BY ALL
"""
_READINGS = f"""
    SELECT series_id, date, max_by(trend, as_of) AS trend, max_by(value, as_of) AS value
    FROM components WHERE {CHOSEN} GROUP BY ALL ORDER BY date
"""


def concerns(series: Results) -> Iterator[Concern]:
    for row in series.rows("verdicts", question="bubble"):
        if row["verdict"] == ACTIVE:
            moves = "".join(move_sentence(series, rows[-1]) for rows in series.forecasts)
            is_new = verdict_before(series, row) != ACTIVE
            yield Concern(
                Level.WARNING, "bubble active", first_sentence(row["detail"]) + moves, is_new, "bubble"
            )
        else:
            yield from changed_verdict(series, row, "bubble")


PRESENTATION = Presentation(
    tables={"components": "FROM $newest"},
    answers=answers,
    concerns=concerns,
    details={
        "episodes": Query(f"FROM bubble_episodes WHERE {CHOSEN} AND NOT late", is_newest=True),
        # The fan of a forecast starts from these, where the observations are finer than its sample.
        "sample": Query(_DECOMPOSITION, is_newest=True),
        "readings": Query(_READINGS),
    },
    panels=panels,
    place=50,
)
