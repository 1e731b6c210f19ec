"""Weighing the evidence on noncausality, and putting it in words."""

from dataclasses import dataclass
from typing import Self, cast

from ...core.error_laws.stable.contour import ALPHA_MIN
from ...core.error_laws.stable.law import NEAR_GAUSSIAN_ALPHA
from ...core.estimation.fit import CLOSE_MODES
from ...core.heavy_tails.andrews_davis import AndrewsDavisFit
from ...core.heavy_tails.lad import LadFit
from ...core.residuals.classical_tests import jarque_bera
from ...core.residuals.portmanteau import LEVEL
from ...core.residuals.simulated_bounds import SimulatedCorrelogram

_CLOSE_AIC = 2.0


@dataclass(frozen=True)
class Evidence:
    order: int
    #: The number of noncausal roots by the all-pass intervals, the stable likelihood, and LAD.
    by_intervals: int
    by_likelihood: int
    by_lad: int
    #: The log-likelihood of the best split with a noncausal root, less that of the causal one.
    lead: float
    #: The p-value of independence in the Yule–Walker residuals.
    screen_p: float
    #: Of the best split's errors: the tail index, and the p-value of normality.
    alpha: float
    normality_p: float
    converged: bool = True
    #: Whether the final autoregression's residuals look independent.
    adequate: bool = True
    #: A higher order whose AIC is nearly as low.
    rival_order: int | None = None

    @classmethod
    def of(cls, fit: AndrewsDavisFit, lad: LadFit, checks: SimulatedCorrelogram, order_given: bool) -> Self:
        logliks = [split.loglik for split in fit.splits]
        best = logliks.index(max(logliks))
        aic = fit.yule_walker.table["aic"].tolist()
        higher = range(fit.order + 1, len(aic))
        rival = min(higher, key=aic.__getitem__, default=fit.order)
        tied = not order_given and rival > fit.order and aic[rival] - aic[fit.order] < _CLOSE_AIC
        return cls(
            order=fit.order,
            by_intervals=fit.noncausal_order,
            by_likelihood=best,
            by_lad=lad.model.noncausal,
            lead=max(logliks[1:], default=logliks[0]) - logliks[0],
            screen_p=fit.screen.dependence_p_value,
            alpha=float(fit.splits[best].params["alpha"]),
            normality_p=cast(float, jarque_bera(fit.splits[best].residuals).p_value),
            converged=all(part.converged for part in (fit.allpass, fit.ar, *fit.splits)),
            adequate=not (checks.dependent or checks.correlated),
            rival_order=rival if tied else None,
        )


def judge(evidence: Evidence) -> tuple[str, str]:
    """Return the verdict (noncausal, causal, inconclusive or none) and the sentences behind it."""
    verdict, sentences = _finding(evidence)
    if not evidence.converged:
        sentences.append("A search did not converge, so the estimates are unreliable.")
    if not evidence.adequate:
        sentences.append("The final model's residuals do not look independent, so it misses something.")
    return verdict, " ".join(sentences)


def _finding(e: Evidence) -> tuple[str, list[str]]:
    if e.order == 0:
        return "none", [f"The order is 0, so there is no root to place in time (alpha = {e.alpha:.2f})."]
    if e.alpha <= ALPHA_MIN:
        cause = "as when values repeat or follow an exact rule"
        return "inconclusive", [f"No stable law fits: alpha ends on its lower bound of {ALPHA_MIN}, {cause}."]
    if e.alpha > NEAR_GAUSSIAN_ALPHA or e.normality_p > LEVEL:
        figures = f"alpha = {e.alpha:.2f}, Jarque-Bera p = {e.normality_p:.2g}"
        return "inconclusive", [
            f"The tails are too light to tell lags from leads in this AR({e.order}) ({figures})."
        ]
    model = f"AR({e.order}) with stable errors (alpha = {e.alpha:.2f})"
    noncausal = e.by_intervals > 0
    # An order that is too high leaves a root near infinity, which fits about as well on either side. So the
    # likelihood speaks for noncausality only with a clear lead.
    if noncausal != (e.lead > CLOSE_MODES):
        found = [f"The methods disagree on this {model}: {_counts(e)}.", _margin(e), _screen(e)]
        if e.rival_order:
            found.append(
                f"AIC is nearly as low at order {e.rival_order}; try volume = {{ order = {e.rival_order} }}."
            )
        return "inconclusive", found
    unanimous = e.by_intervals == e.by_likelihood == e.by_lad
    if noncausal:
        roots = _roots(e.by_intervals) if unanimous else "at least one noncausal root"
        found = [f"An {model} and {roots}: large shocks show before they land.", _margin(e)]
    else:
        found = [f"An {model} and no sign of a noncausal root."]
    if not unanimous:
        found.append(f"The methods disagree on the number: {_counts(e)}.")
    if noncausal != (e.screen_p < LEVEL):
        found.append(_screen(e, "But the"))
    return "noncausal" if noncausal else "causal", found


def _roots(count: int) -> str:
    return f"{count} noncausal root{'' if count == 1 else 's'}"


def _counts(e: Evidence) -> str:
    others = f"the stable likelihood {e.by_likelihood} and LAD {e.by_lad}"
    return f"the all-pass intervals find {_roots(e.by_intervals)}, {others}"


def _margin(e: Evidence) -> str:
    winner, loser = ("best noncausal", "causal") if e.lead > 0 else ("causal", "best noncausal")
    return f"The {winner} fit leads the {loser} one by {abs(e.lead):.1f} log-likelihood units."


def _screen(e: Evidence, opening: str = "The") -> str:
    looks = "dependent" if e.screen_p < LEVEL else "independent"
    return f"{opening} residuals of the causal Yule-Walker fit look {looks} (p = {e.screen_p:.2g})."
