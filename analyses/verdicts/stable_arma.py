"""A noninvertible ARMA model by stable maximum likelihood (Nyholm 2019, chapter 3)."""

from collections.abc import Iterator

import numpy as np

from ...core.models.arma import NoninvertibleArma
from ..study import Row, Study
from .calendar_effects import calendar_rows
from .shared import (
    DRAWN,
    centred,
    check_rows,
    intervals_of,
    root_rows,
    rows_with_intervals,
    stable_correlogram,
)


def stable_arma(study: Study) -> Iterator[Row]:
    fit = NoninvertibleArma(*study.settings.volume.arma_order, errors="stable").fit(study.shared(centred))
    yield from calendar_rows(study)
    yield from rows_with_intervals("stable_arma", fit, intervals_of(study, fit))
    yield from root_rows("stable_arma", "ar", fit.a, np.empty(0))
    yield from root_rows("stable_arma", "ma", np.empty(0), fit.b)
    yield from check_rows("stable_arma", fit.residuals, stable_correlogram(study, fit), DRAWN)
