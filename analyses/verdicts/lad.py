"""Least absolute deviations over every split of the roots, with least squares beside it (Wu 2011)."""

from collections.abc import Iterator

from ...core.heavy_tails.lad import Lad, LadFit
from ...core.residuals.simulated_bounds import simulated_correlogram
from ..rows import fit_rows
from ..study import Row, Study
from .calendar_effects import calendar_rows
from .shared import (
    BOOTSTRAP_NOTE,
    RESAMPLED,
    ar_order,
    centred,
    check_rows,
    conventional_rows,
    intervals_of,
    root_rows,
    rows_with_intervals,
    split_row,
)

_SPEC_NOTE = "Causal, noncausal, invertible and noninvertible roots."


def lad(study: Study) -> Iterator[Row]:
    fit = study.shared(lad_fit)
    yield from calendar_rows(study)
    for split in fit.splits.values():
        note = f"{_SPEC_NOTE} The absolute residuals sum to {split.objective:.6g}."
        yield split_row(study, "lad", split, split is fit.best, note)
    unproven = f"{BOOTSTRAP_NOTE} Its validity is unproven for LAD with noncausal or moving-average roots."
    yield from rows_with_intervals("lad", fit.best, intervals_of(study, fit.best), unproven)
    yield from conventional_rows("lad", fit.params)
    yield from fit_rows("least_squares", fit.least_squares)
    yield from conventional_rows("least_squares", fit.least_squares.conventional)
    yield from fit_rows("lad_errors", fit.error_law)
    phi, psi, theta, vartheta = fit.best.polynomials
    yield from root_rows("lad", "ar", phi, psi)
    yield from root_rows("lad", "ma", theta, vartheta)
    yield from check_rows(
        "lad", fit.residuals, simulated_correlogram(fit.residuals, seed=study.seed), RESAMPLED
    )


def lad_fit(study: Study) -> LadFit:
    order = study.settings.volume.lad_order or (study.shared(ar_order).order, 0)
    return Lad(*order).fit(study.shared(centred))
