"""The verdict on predictability, in words."""

from collections.abc import Iterable, Iterator

from ...core.residuals.portmanteau import Outcome
from ...core.stattests.flipped_returns import RobustPredictability
from ...core.stattests.predictability import Predictability
from ...core.stattests.sign_flips import FLIPPED_LEVEL, FlippedOutcome
from ..rows import p_text

_OPENINGS = {
    "linear": "Returns are predictable: a move says something about the direction of the next ones.",
    "nonlinear": "Returns are uncorrelated, yet their past helps to predict them in a nonlinear way.",
    "none": "There is no sign that past returns predict the direction of the next.",
    "inadequate": "The model misses a pattern in the returns, so its tests give no answer.",
}
_CLUSTERED = "The size of the moves is predictable, and their direction isn't."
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


def robust_detail(result: Predictability, robust: RobustPredictability) -> Iterator[str]:
    verdict, clustered = robust.verdict, robust.clustering.rejects
    yield _CLUSTERED if verdict == "none" and clustered else _OPENINGS[verdict]
    deciding = {"linear": 1, "inadequate": 3}.get(verdict, 2)
    tests = listed((robust.lr_ap, robust.lr_iid_ap, robust.q_ac)[:deciding])
    yield f"At order {result.arma.spec}, against copies of the returns with random signs: {tests}."
    yield f"Each test needs a p-value of {FLIPPED_LEVEL} or less."
    if clustered:
        yield f"Large moves come in clusters ({listed([robust.clustering])})."
    if result.verdict != verdict:
        papers = f"The papers' own tests say {result.verdict}"
        papers += f" ({listed(result.failed_diagnostics or _deciding(result, 'lr'))})"
        if verdict != "none":
            yield f"{papers}."
        elif clustered:
            yield f"{papers}, but such clusters explain that."
        else:
            yield f"{papers}, but their p-values are too small for series like this one."
    if verdict in {"linear", "nonlinear"} and robust.q_ac.rejects:
        yield f"The model leaves some autocorrelation unexplained ({listed([robust.q_ac])})."


def robust_cautions(result: Predictability) -> Iterator[str]:
    if not all(fit.converged for fit in (result.arma, result.allpass, result.iid)):
        yield "A search did not converge, so the tests are unreliable."


def paper_detail(result: Predictability) -> Iterator[str]:
    yield _OPENINGS[result.verdict]
    finding = result.finding()
    evidence = f"{FINDINGS[finding]}: {listed(_deciding(result, 'lr'))}"
    if failed := result.failed_diagnostics:
        yield f"The model is inadequate at order {result.arma.spec}: {listed(failed)}."
        yield f"Taken at face value, {evidence}."
    else:
        yield f"At order {result.arma.spec}, {evidence}."
    walds = _deciding(result, "wald")
    if any(test.p_value is None for test in walds):
        yield "The Wald tests could not be computed."
    elif result.finding("wald") != finding:
        yield f"The Wald tests disagree and say {result.finding('wald')}: {listed(walds)}."


def paper_cautions(result: Predictability, frequency: str) -> Iterator[str]:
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


def listed(outcomes: Iterable[Outcome]) -> str:
    return ", ".join(f"{outcome.test} {_p(outcome)}" for outcome in outcomes)


def _p(outcome: Outcome) -> str:
    bootstrapped = outcome.bootstrap_p_value is not None and not isinstance(outcome, FlippedOutcome)
    kind = "bootstrap " if bootstrapped else ""
    return kind + p_text(outcome.best_p_value or 0.0)
