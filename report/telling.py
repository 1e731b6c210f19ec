"""All that the presentations say of a series, as the page and the terminal both tell it."""

from dataclasses import replace
from datetime import date

from .answer import Answer
from .declared import presentations
from .key_figures import Move
from .results import Results, Row

#: The status of a series that no analysis reads.
_SOURCE = "source"


def answers_of(series: Results, today: date) -> list[Answer]:
    answers = (answer for presentation in presentations() for answer in presentation.answers(series))
    return [_marked_over(answer) if answer.is_over(today) else answer for answer in answers]


def moves_of(series: Results) -> list[Move]:
    return [move for presentation in presentations() for move in presentation.moves(series)]


def is_only_stored(statuses: list[Row]) -> bool:
    return {(row["analysis"], row["status"]) for row in statuses} == {(_SOURCE, "ok")}


def _marked_over(answer: Answer) -> Answer:
    cells = {column: replace(cell, is_over=True) for column, cell in answer.cells.items()}
    return replace(answer, text=f"{answer.text} This answer's period is over.", cells=cells)
