"""The `predictability` analysis: noninvertible ARMA, its diagnostics and tests, and the verdict."""

from collections.abc import Iterator

from ...core.errors import TooShortError
from ...core.models.arma import NoninvertibleArma
from ...core.residuals.portmanteau import Outcome
from ...core.stattests.exp_lm import exp_lm
from ...core.stattests.predictability import Predictability, assess_predictability
from .base import Row, Study
from .rows import correlogram_rows, fit_rows, outcome_row, p_text

MODEL = "noninvertible_arma"
FINDINGS = {
    "linear": "the series is autocorrelated",
    "nonlinear": "the series is uncorrelated but not independent, so it is predictable nonlinearly",
    "none": "there is no sign of predictability",
}
GARCH_WARNING = "Volatility clustering misleads these tests on {} data; quarterly data is safer."
#: With b(1) below this the filter all but removes the series' level, and the likelihood is not regular.
NEAR_UNIT_ROOT = 0.02
UNIT_ROOT_WARNING = (
    "The lead polynomial has a root near 1. Such a mode can come and go with the sample's end or its "
    "centring, and the asymptotic tests do not hold there; bootstrap p-values allow for it."
)


def predictability(study: Study) -> Iterator[Row]:
    settings, values = study.settings.predictability, study.sample.values
    demeaned = values - values.mean()
    result = assess_predictability(demeaned, settings.order, bootstrap=settings.bootstrap, seed=study.seed)
    yield from _order_rows(study, result)
    for model, fit in ((MODEL, result.arma), ("allpass", result.allpass), ("iid", result.iid)):
        yield from fit_rows(model, fit)
    for outcome in (*result.diagnostics, *result.tests.values()):
        yield outcome_row("allpass" if outcome.test.endswith("_iid_ap") else MODEL, outcome)
    try:
        yield outcome_row(MODEL, exp_lm(demeaned, settings.weighting))
    except TooShortError as error:
        yield outcome_row(MODEL, Outcome("exp_lm", None, None, None, note=f"{error}."))
    yield from correlogram_rows(MODEL, result.arma)
    detail = " ".join(_detail(result, study.sample.frequency))
    yield "verdicts", {"question": "predictability", "verdict": result.verdict, "detail": detail}


def _order_rows(study: Study, result: Predictability) -> Iterator[Row]:
    """The diagnostics choose the order. The criteria are for information, so they get the same dates."""
    for tried in (result.previous, result):
        if tried is None:
            continue
        fit, failed = tried.arma, tried.failed_diagnostics
        if tried is not result:
            later = (study.sample.values - study.sample.values.mean()).iloc[result.order - tried.order :]
            fit = NoninvertibleArma(tried.order, tried.order).fit(later, extra_starts=[fit.params])
        figures = {"nobs": fit.nobs, "loglik": fit.loglik, "aic": fit.aic, "bic": fit.bic}
        choice = {"selected": tried is result, "sample_end": study.sample.last_date}
        note = f"Rejected by {_listed(failed)}." if failed else "The diagnostics pass at lag 5."
        yield "order_selection", {"model": MODEL, "spec": fit.spec, **figures, **choice, "note": note}


def _detail(result: Predictability, frequency: str) -> Iterator[str]:
    finding = result.finding()
    evidence = f"{FINDINGS[finding]}: {_listed(_deciding(result, 'lr'))}"
    if failed := result.failed_diagnostics:
        yield f"The model is inadequate at order {result.arma.spec}: {_listed(failed)}."
        yield f"Taken at face value, {evidence}."
    else:
        yield f"At order {result.arma.spec}, {evidence}."
    walds = _deciding(result, "wald")
    if any(test.p_value is None for test in walds):
        yield "The Wald tests could not be computed."
    elif result.finding("wald") != finding:
        yield f"The Wald tests disagree and say {result.finding('wald')}: {_listed(walds)}."
    yield from result.arma.warnings
    if 1 - result.arma.b.sum() < NEAR_UNIT_ROOT and result.tests["lr_ap"].bootstrap_p_value is None:
        yield UNIT_ROOT_WARNING
    if result.arma.converged and not (result.allpass.converged and result.iid.converged):
        yield "The search for a restricted model did not converge, so the tests are unreliable."
    if frequency in ("daily", "weekly"):
        yield GARCH_WARNING.format(frequency)


def _deciding(result: Predictability, kind: str) -> tuple[Outcome, ...]:
    first = result.tests[f"{kind}_ap"]
    return (first,) if first.rejects else (first, result.tests[f"{kind}_iid_ap"])


def _listed(outcomes: tuple[Outcome, ...]) -> str:
    return ", ".join(f"{outcome.test} {_p(outcome)}" for outcome in outcomes)


def _p(outcome: Outcome) -> str:
    kind = "" if outcome.bootstrap_p_value is None else "bootstrap "
    return kind + p_text(outcome.best_p_value or 0.0)
