"""What the page reads and tells of the papers' verdicts, beside the verdicts themselves."""

from collections.abc import Iterator

from ...report.concern import Concern
from ...report.presentation import CHOSEN, Presentation, Query
from ...report.queries import newest_of
from ...report.results import Results
from ...report.verdicts import changed_verdict
from .panels import panels


def concerns(series: Results) -> Iterator[Concern]:
    for question in ("noncausality", "predictability"):
        for row in series.rows("verdicts", question=question):
            yield from changed_verdict(series, row, "verdict")


PRESENTATION = Presentation(
    concerns=concerns,
    details={
        "roots": Query(
            f"FROM latest_roots WHERE {CHOSEN} AND real + imag + modulus IS NOT NULL", is_newest=True
        ),
        "calendar": newest_of("calendar_effects", "abs(effect) DESC"),
    },
    panels=panels,
    place=60,
)
