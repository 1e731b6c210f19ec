"""What the analyses for infinite variance share: the centred series, and their kinds of rows."""

from collections.abc import Iterator

import pandas as pd

from ...core.compiling.jit import Vector
from ...core.estimation.fit import Fit
from ...core.heavy_tails.bootstrap import bootstrap_intervals
from ...core.heavy_tails.yule_walker import YuleWalker, select_ar_order
from ...core.inputs import as_vector, median, robust_scale
from ...core.lags.roots import conventional_roots
from ...core.residuals.classical_tests import jarque_bera, mcleod_li
from ...core.residuals.simulated_bounds import TEST_LAGS, SimulatedCorrelogram, simulated_correlogram
from ..rows import fit_rows, number, outcome_row
from ..study import Row, Study
from .calendar_effects import calendar_effects

BOOTSTRAP_NOTE = "An m-out-of-n bootstrap interval; the estimate is not asymptotically normal."
RESAMPLED, DRAWN = "resampled residuals", "draws from the fitted stable law"


def centred(study: Study) -> "pd.Series[float]":
    """The series that the models see: without the calendar's effects, and centred."""
    effects = study.shared(calendar_effects)
    return less_centre(effects.adjusted if effects else study.sample.values)


def less_centre(series: "pd.Series[float]") -> "pd.Series[float]":
    """The series less its mean, as in the papers; less its median if outliers carry the mean off."""
    values = as_vector(series)
    mean, middle = values.mean(), median(values)
    return series - float(mean if abs(mean - middle) < robust_scale(values) else middle)


def ar_order(study: Study) -> YuleWalker:
    volume = study.settings.volume
    return select_ar_order(study.shared(centred), volume.max_order, volume.order)


def intervals_of(study: Study, fit: Fit) -> pd.DataFrame:
    volume = study.settings.volume
    return bootstrap_intervals(fit, volume.bootstrap, volume.subsample, study.seed)


def rows_with_intervals(
    model: str, fit: Fit, intervals: pd.DataFrame, note: str = BOOTSTRAP_NOTE
) -> Iterator[Row]:
    """The fit's rows, with the bootstrap's intervals on the best mode's coefficients."""
    for table, row in fit_rows(model, fit):
        if table == "parameters" and row["mode_rank"] == 1 and row["name"] in intervals.index:
            ends = {end: number(intervals[end][row["name"]]) for end in intervals.columns}
            yield table, row | ends | {"note": note}
        else:
            yield table, row


def derived_rows(model: str, params: "pd.Series[float]", note: str) -> Iterator[Row]:
    """Parameters that have no interval."""
    for name, value in params.items():
        yield (
            "parameters",
            {"model": model, "mode_rank": 1, "name": name, "estimate": number(value), "note": note},
        )


def conventional_rows(model: str, params: "pd.Series[float]") -> Iterator[Row]:
    note = "A coefficient of the conventional polynomial. It follows from the lags and leads."
    return derived_rows(model, params, note)


def split_row(study: Study, model: str, fit: Fit, selected: bool, note: str) -> Row:
    """One way of sharing the roots between lags and leads."""
    scores = {"nobs": fit.nobs, "loglik": fit.loglik, "aic": fit.aic, "bic": fit.bic}
    choice = {"selected": selected, "sample_end": study.sample.last_date, "note": note}
    return "order_selection", {"model": model, "spec": fit.spec, **scores, **choice}


def root_rows(model: str, polynomial: str, lags: Vector, leads: Vector) -> Iterator[Row]:
    for root in conventional_roots(lags, leads).tolist():
        place = {"real": root.real, "imag": root.imag, "modulus": abs(root)}
        yield "roots", {"model": model, "polynomial": polynomial, **place}


def check_rows(
    model: str, residuals: "pd.Series[float]", correlogram: SimulatedCorrelogram, source: str
) -> Iterator[Row]:
    """The residuals' autocorrelations and tests. `source` says where the independent series came from."""
    for record in correlogram.table.to_dict("records"):
        yield "autocorrelations", {"model": model, **{str(key): value for key, value in record.items()}}
    for transform, result in correlogram.tests.to_dict("index").items():
        figures = {"lag": TEST_LAGS, "statistic": result["statistic"], "p_value": result["p_value"]}
        yield (
            "tests",
            {
                "model": model,
                "test": f"q_{transform}",
                **figures,
                "note": f"The p-value comes from {source}.",
            },
        )
    yield outcome_row(model, jarque_bera(residuals))
    yield outcome_row(model, mcleod_li(residuals))


def stable_correlogram(study: Study, fit: Fit) -> SimulatedCorrelogram:
    """The residuals of a fit with stable errors, against series drawn from its own law."""
    return simulated_correlogram(fit.residuals, fit.params, seed=study.seed)
