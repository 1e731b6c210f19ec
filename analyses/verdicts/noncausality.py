"""Is the series a noncausal autoregression? The procedure of Andrews and Davis (2011), and a verdict."""

import math
from collections.abc import Iterator

import pandas as pd

from ...core.errors import DataError
from ...core.heavy_tails.andrews_davis import AndrewsDavis, AndrewsDavisFit
from ...core.heavy_tails.lad import Lad
from ...core.heavy_tails.yule_walker import YuleWalker
from ...core.inputs import as_vector
from ...core.stattests.flipped_roots import noncausal_gain
from ...core.stattests.sign_flips import FlippedOutcome
from ..rows import outcome_row
from ..study import Row, Study
from ..verdict_row import verdict_row
from .calendar_effects import calendar_effects, calendar_note, calendar_rows
from .lad import lad_fit
from .noncausality_verdict import Decision, Evidence, cautions, decide, judge
from .shared import (
    DRAWN,
    RESAMPLED,
    centred,
    check_rows,
    conventional_rows,
    derived_rows,
    intervals_of,
    less_centre,
    root_rows,
    rows_with_intervals,
    split_row,
    stable_correlogram,
)


def noncausality(study: Study) -> Iterator[Row]:
    volume, y = study.settings.volume, study.shared(centred)
    fit = andrews_davis(study, y)
    yield from calendar_rows(study)
    yield from _yule_walker_rows(study, fit.yule_walker)
    yield from check_rows("yule_walker", fit.yule_walker.residuals, fit.screen, RESAMPLED)
    yield from rows_with_intervals("stable_allpass", fit.allpass, fit.intervals)
    for roots, split in enumerate(fit.splits):
        note = "Causal and noncausal roots. The all-pass intervals select, not the likelihood."
        yield split_row(study, "stable_ar", split, roots == fit.noncausal_order, note)
    yield from rows_with_intervals("stable_ar", fit.ar, intervals_of(study, fit.ar))
    yield from conventional_rows("stable_ar", fit.params)
    yield from root_rows("stable_ar", "ar", fit.ar.phi, fit.ar.psi)
    checks = stable_correlogram(study, fit.ar)
    yield from check_rows("stable_ar", fit.ar.residuals, checks, DRAWN)
    lad = study.shared(lad_fit) if volume.lad_order is None else Lad(fit.order).fit(y)
    if flipped := flipped_test(study, fit):
        yield outcome_row("yule_walker", flipped)
    evidence = Evidence.of(fit, lad, checks, volume.order is not None, flipped)
    lost = evidence.verdict != "noncausal" and study.shared(calendar_effects) is not None
    verdict, detail = judge(evidence, _with_calendar(study) if lost else None)
    sentences = filter(None, [detail, calendar_note(study)])
    yield verdict_row(study, "noncausality", verdict, *sentences, cautions=cautions(evidence))


def andrews_davis(study: Study, y: "pd.Series[float]") -> AndrewsDavisFit:
    volume = study.settings.volume
    return AndrewsDavis(volume.order, volume.max_order, volume.bootstrap, volume.subsample).fit(y, study.seed)


def flipped_test(study: Study, fit: AndrewsDavisFit) -> FlippedOutcome | None:
    if study.settings.verdicts == "paper" or fit.order == 0:
        return None
    causal = fit.yule_walker
    return noncausal_gain(as_vector(causal.residuals), as_vector(causal.params), study.seed)


def _with_calendar(study: Study) -> Decision | None:
    """Return the decision of the papers' procedure, which leaves the calendar's effects in."""
    try:
        return decide(andrews_davis(study, less_centre(study.sample.values)))
    except DataError:
        # It only adds a remark to a verdict that stands without it.
        return None


def _yule_walker_rows(study: Study, fit: YuleWalker) -> Iterator[Row]:
    nobs, last = len(study.sample.values), study.sample.last_date
    note = "A Gaussian likelihood. aic is n·log(variance) + 2k, as Andrews and Davis define it."
    logliks = -nobs / 2 * (1 + (2 * math.pi * fit.table["variance"]).map(math.log))
    for order, (aic, bic) in enumerate(fit.table[["aic", "bic"]].to_numpy()):
        scores = {"nobs": nobs, "loglik": logliks[order], "aic": aic, "bic": bic}
        choice = {"selected": order == fit.order, "sample_end": last, "note": note}
        yield "order_selection", {"model": "yule_walker", "spec": f"({order})", **scores, **choice}
    chosen = {"spec": f"({fit.order})", "mode_rank": 1, "nobs": nobs, "loglik": logliks[fit.order]}
    yield "fits", {"model": "yule_walker", **chosen, "converged": True}
    yield from derived_rows("yule_walker", fit.params, "Not asymptotically normal under infinite variance.")
