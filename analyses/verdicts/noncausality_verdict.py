"""Weighing the evidence on noncausality, and putting it in words."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Self, cast

from ...core.error_laws.stable.contour import ALPHA_MIN
from ...core.error_laws.stable.law import NEAR_GAUSSIAN_ALPHA
from ...core.estimation.fit import CLOSE_MODES
from ...core.heavy_tails.andrews_davis import AndrewsDavisFit
from ...core.heavy_tails.lad import LadFit
from ...core.residuals.classical_tests import jarque_bera
from ...core.residuals.portmanteau import LEVEL
from ...core.residuals.simulated_bounds import SimulatedCorrelogram
from ...core.stattests.sign_flips import FlippedOutcome
from ..rows import p_text

_CLOSE_AIC = 2.0
_OPENINGS = {
    "noncausal": "The series builds up to its large shocks, so they show before they land.",
    "causal": "Large shocks come without warning and then fade.",
    "inconclusive": "The data do not tell whether the series builds up to its large shocks.",
    "none": "The series has no memory, so its shocks neither build up nor fade.",
}
_CLUSTERS_COULD = "The series may build up to its large shocks, but spells of volatility could explain that."
_CALENDAR_EXPLAINS = (
    "The series seems to build up to its large shocks, but the trading calendar explains that finding."
)


@dataclass(frozen=True)
class Decision:
    """The figures that decide the verdict."""

    order: int
    #: The number of noncausal roots by the all-pass intervals, and by the stable likelihood.
    by_intervals: int
    by_likelihood: int
    #: The log-likelihood of the best split with a noncausal root, less that of the causal one.
    lead: float
    #: Of the best split's errors: the tail index, and the p-value of normality.
    alpha: float
    normality_p: float
    #: The test against residuals with random signs, which the papers do not ask for.
    flipped: FlippedOutcome | None = field(default=None, kw_only=True)

    @property
    def light_tailed(self) -> bool:
        return self.alpha > NEAR_GAUSSIAN_ALPHA or self.normality_p > LEVEL

    @property
    def only_clusters(self) -> bool:
        """Whether the papers' finding of noncausality is one that volatility clusters could give."""
        return self._papers_verdict == "noncausal" and self.flipped is not None and not self.flipped.rejects

    @property
    def verdict(self) -> str:
        return "inconclusive" if self.only_clusters else self._papers_verdict

    @property
    def _papers_verdict(self) -> str:
        if self.order == 0:
            return "none"
        noncausal = self.by_intervals > 0
        # An order that is too high leaves a root near infinity, which fits about as well on either side. So
        # the likelihood speaks for noncausality only with a clear lead.
        if self.alpha <= ALPHA_MIN or self.light_tailed or noncausal != (self.lead > CLOSE_MODES):
            return "inconclusive"
        return "noncausal" if noncausal else "causal"


def decide(fit: AndrewsDavisFit, flipped: FlippedOutcome | None = None) -> Decision:
    logliks = [split.loglik for split in fit.splits]
    best = logliks.index(max(logliks))
    return Decision(
        order=fit.order,
        by_intervals=fit.noncausal_order,
        by_likelihood=best,
        lead=max(logliks[1:], default=logliks[0]) - logliks[0],
        alpha=float(fit.splits[best].params["alpha"]),
        normality_p=cast(float, jarque_bera(fit.splits[best].residuals).p_value),
        flipped=flipped,
    )


@dataclass(frozen=True)
class Evidence(Decision):
    """The decision, and the figures that support it or cast doubt on it."""

    #: The number of noncausal roots by LAD.
    by_lad: int
    #: The p-value of independence in the Yule–Walker residuals.
    screen_p: float
    converged: bool = True
    #: Whether the final autoregression's residuals look independent.
    adequate: bool = True
    #: A higher order whose AIC is nearly as low.
    rival_order: int | None = None

    @classmethod
    def of(
        cls,
        fit: AndrewsDavisFit,
        lad: LadFit,
        checks: SimulatedCorrelogram,
        order_given: bool,
        flipped: FlippedOutcome | None = None,
    ) -> Self:
        aic = fit.yule_walker.table["aic"].tolist()
        higher = range(fit.order + 1, len(aic))
        rival = min(higher, key=aic.__getitem__, default=fit.order)
        tied = not order_given and rival > fit.order and aic[rival] - aic[fit.order] < _CLOSE_AIC
        return cls(
            **vars(decide(fit, flipped)),
            by_lad=lad.model.noncausal,
            screen_p=fit.screen.dependence_p_value,
            converged=all(part.converged for part in (fit.allpass, fit.ar, *fit.splits)),
            adequate=not (checks.dependent or checks.correlated),
            rival_order=rival if tied else None,
        )


def judge(evidence: Evidence, with_calendar: Decision | None = None) -> tuple[str, str]:
    """Return the verdict (noncausal, causal, inconclusive or none) and the sentences behind it.

    If the calendar's effects were taken out, `with_calendar` is the decision that includes them.
    """
    verdict, sentences = evidence.verdict, _reasons(evidence)
    if evidence.only_clusters:
        sentences.insert(0, _CLUSTERS_COULD)
    elif verdict != "noncausal" and with_calendar and with_calendar.verdict == "noncausal":
        sentences = [
            _CALENDAR_EXPLAINS,
            f"With its effects left in, a noncausal fit leads by {with_calendar.lead:.1f} in log-likelihood.",
            "What follows is without them.",
            *sentences,
        ]
    else:
        sentences.insert(0, _OPENINGS[verdict])
    return verdict, " ".join(sentences)


def cautions(evidence: Evidence) -> Iterator[str]:
    if not evidence.converged:
        yield "A search did not converge, so the estimates are unreliable."
    if not evidence.adequate:
        yield "The final model's residuals do not look independent, so it misses something."


def _reasons(e: Evidence) -> list[str]:
    if e.order == 0:
        return [f"The order is 0, so there is no root to place in time (alpha = {e.alpha:.2f})."]
    if e.alpha <= ALPHA_MIN:
        cause = "as when values repeat or follow an exact rule"
        return [f"No stable law fits: alpha ends on its lower bound of {ALPHA_MIN}, {cause}."]
    if e.light_tailed:
        figures = f"alpha = {e.alpha:.2f}, Jarque-Bera p = {e.normality_p:.2g}"
        return [f"The tails are too light to tell lags from leads in this AR({e.order}) ({figures})."]
    model = f"AR({e.order}) with stable errors (alpha = {e.alpha:.2f})"
    noncausal = e.by_intervals > 0
    if e.flipped and e.only_clusters:
        chance = f"residuals with random signs gain as much too often ({p_text(e.flipped.robust_p_value)})"
        return [f"The papers' procedure calls this {model} noncausal, but {chance}.", _margin(e)]
    if e.verdict == "inconclusive":
        if noncausal and e.by_likelihood:
            opening = f"This {model} may be noncausal, but not by a clear margin"
        else:
            opening = f"The methods disagree on this {model}"
        found = [f"{opening}: {_counts(e)}.", _margin(e), _screen(e)]
        if e.rival_order:
            found.append(
                f"AIC is nearly as low at order {e.rival_order}; try volume = {{ order = {e.rival_order} }}."
            )
        return found
    unanimous = e.by_intervals == e.by_likelihood == e.by_lad
    if noncausal:
        roots = _roots(e.by_intervals) if unanimous else "at least one noncausal root"
        found = [f"An {model} and {roots}.", _margin(e)]
    else:
        found = [f"An {model} and no {'sign' if unanimous else 'clear sign'} of a noncausal root."]
    if not unanimous:
        found.append(f"The methods disagree on the number: {_counts(e)}.")
    if noncausal != (e.screen_p < LEVEL):
        found.append(_screen(e, "But the"))
    return found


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
