"""What the page and the terminal read and tell of a book, beside its risk."""

from ....report.presentation import Presentation
from ....report.queries import newest_of
from .answers import WORST_STRESS, answers, key_figures
from .panels import panels

PRESENTATION = Presentation(
    tables=dict.fromkeys(("positions", "risk_changes", "stress_tests"), "FROM $newest"),
    answers=answers,
    key_figures=key_figures,
    columns=(WORST_STRESS,),
    details={"position_groups": newest_of("position_groups", "attribute, label")},
    panels=panels,
    place=11,
)
