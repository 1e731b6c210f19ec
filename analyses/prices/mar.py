"""The `mar` analysis, for a series without a trend, and the rows that it shares with `marst`."""

from collections.abc import Callable, Iterator

from ...core.estimation.fit import Fit
from ...core.estimation.selection import Candidate, Selection
from ..rows import fit_rows, residual_check_rows, sentences
from ..study import Row, Study
from .forecast_rows import forecast_rows
from .forecasters.mar import mar_choice, mar_fit
from .forecasters.order import Choice


def mar(study: Study) -> Iterator[Row]:
    yield from model_rows(study, "mar", study.shared(mar_fit), mar_choice)
    yield from forecast_rows(study, "mar")


def model_rows(study: Study, model: str, fit: Fit, choose: Callable[[Study], Choice]) -> Iterator[Row]:
    """Yield the choice of order, the fit and its checks. A given order is its own only candidate."""
    if given := study.settings.marst.order:
        only = Candidate(*given, fit.nobs, fit.loglik, fit.aic, fit.bic, fit.converged)
        choice = Choice(Selection((only,)), study.sample.last_date, ["The settings fix the order."])
    else:
        choice = study.shared(choose)
    order = choice.selection.order
    for r, s, nobs, loglik, aic, bic, converged in choice.selection.candidates:
        note = sentences(choice.notes if converged else [*choice.notes, "The search did not converge."])
        figures = {"nobs": nobs, "loglik": loglik, "aic": aic, "bic": bic}
        outcome = {"selected": (r, s) == order, "sample_end": choice.sample_end, "note": note}
        yield "order_selection", {"model": model, "spec": f"({r},{s})", **figures, **outcome}
    yield from fit_rows(model, fit)
    yield from residual_check_rows(model, fit)
