"""The `predictability` analysis: noninvertible ARMA, its diagnostics and tests, and the verdict."""

from collections.abc import Iterator

import pandas as pd

from ...core.errors import TooShortError
from ...core.models.arma import NoninvertibleArma
from ...core.residuals.portmanteau import Outcome
from ...core.stattests.exp_lm import exp_lm
from ...core.stattests.flipped_returns import RobustPredictability, flip_signs
from ...core.stattests.predictability import Predictability, assess_predictability
from ..rows import correlogram_rows, fit_rows, outcome_row
from ..study import Row, Study
from ..verdict_row import verdict_row
from .predictability_verdict import listed, paper_cautions, paper_detail, robust_cautions, robust_detail

MODEL = "noninvertible_arma"


def predictability(study: Study) -> Iterator[Row]:
    result = study.shared(assessment)
    robust = study.shared(robust_assessment) if study.settings.verdicts == "robust" else None
    yield from _order_rows(study, result)
    for model, fit in ((MODEL, result.arma), ("allpass", result.allpass), ("iid", result.iid)):
        yield from fit_rows(model, fit)
    flipped = (
        {(test.test, test.lag): test for test in (robust.lr_ap, robust.lr_iid_ap, robust.q_ac)}
        if robust
        else {}
    )
    for outcome in (*result.diagnostics, *result.tests.values()):
        model = "allpass" if outcome.test.endswith("_iid_ap") else MODEL
        yield outcome_row(model, flipped.get((outcome.test, outcome.lag), outcome))
    if robust:
        yield outcome_row("iid", robust.clustering)
    try:
        yield outcome_row(MODEL, exp_lm(_demeaned(study), study.settings.predictability.weighting))
    except TooShortError as error:
        yield outcome_row(MODEL, Outcome("exp_lm", None, None, None, note=f"{error}."))
    yield from correlogram_rows(MODEL, result.arma)
    detail = robust_detail(result, robust) if robust else paper_detail(result)
    cautions = robust_cautions(result) if robust else paper_cautions(result, study.sample.frequency)
    yield verdict_row(study, "predictability", (robust or result).verdict, *detail, cautions=cautions)


def assessment(study: Study) -> Predictability:
    settings = study.settings.predictability
    return assess_predictability(
        _demeaned(study), settings.order, bootstrap=settings.bootstrap, seed=study.seed
    )


def robust_assessment(study: Study) -> RobustPredictability:
    return flip_signs(_demeaned(study), study.shared(assessment), study.seed)


def _demeaned(study: Study) -> "pd.Series[float]":
    values = study.sample.values
    return values.sub(values.mean())


def _order_rows(study: Study, result: Predictability) -> Iterator[Row]:
    """The diagnostics choose the order. The criteria are for information, so they get the same dates."""
    for tried in (result.previous, result):
        if tried is None:
            continue
        fit, failed = tried.arma, tried.failed_diagnostics
        if tried is not result:
            later = _demeaned(study).iloc[result.order - tried.order :]
            fit = NoninvertibleArma(tried.order, tried.order).fit(later, extra_starts=[fit.params])
        figures = {"nobs": fit.nobs, "loglik": fit.loglik, "aic": fit.aic, "bic": fit.bic}
        choice = {"selected": tried is result, "sample_end": study.sample.last_date}
        note = f"Rejected by {listed(failed)}." if failed else "The diagnostics pass at lag 5."
        yield "order_selection", {"model": MODEL, "spec": fit.spec, **figures, **choice, "note": note}
