"""Lanne, Meitz and Saikkonen (2012): Table 1's LR tests under other treatments of sigma and nu."""

from functools import partial

import numpy as np
from scipy.stats import chi2

from foreshock.core import AllPass, Iid, NoninvertibleArma, Predictability
from foreshock.core.error_laws.student import StudentT

from .harness import Effort, Section, rate
from .lms_paper import LENGTHS, NU, REPLICATIONS, TABLE_1, TESTS, cell, sample, seed_name

TRIAL_REPLICATIONS = 4000
_CRITICAL_VALUES = chi2.isf(0.05, [1, 1, 2])

NOTES = """
- **The tests of independence behave as if nu were held.** As described, 1 of their 20 rates agrees with the
  paper's; with nu held, 18 do, and the largest gap, 0.14 at a = 0.6, falls to 0.01. An all-pass series is
  closer to Gaussian than its errors, and an iid model with a free nu absorbs that. "No refit" closes only
  about half of the gap at a = 0.4 and 0.6.
- This is an inference. The paper's Wald rates at a = 0.4, T = 200 lie below those with nu held, so its two
  kinds of test would have come from different fits. Its LR tests on real returns, in Table 3, estimate nu.
- **Unexplained:** `lr_ap` rejects up to 0.03 more often in the paper, and `lr_iid_ap` at a = 0.1 up to 0.06.
  Both involve the all-pass fit, as do the only Wald rates that differ. Neither departure removes the gap, nor
  does the global search. All-pass searches that stop short would raise `lr_ap`, and Table 3 shows one, but
  they would lower `lr_iid_ap`. In a side trial of 1,500 samples, taking the all-pass coefficient from the
  ARMA fit overshot the power: 0.78 against 0.72 at b = 0.9, T = 200.
"""


class _KnownNu:
    """Foreshock has no option to hold a parameter, so this closes the search's box around the true nu."""

    _law = StudentT(unit_variance=True)
    _law.lower, _law.upper = (_law.lower[0], 1 / NU), (_law.upper[0], 1 / NU)


class _Arma(_KnownNu, NoninvertibleArma):
    pass


class _AllPass(_KnownNu, AllPass):
    pass


class _Iid(_KnownNu, Iid):
    pass


def _without(params: dict, *names: str) -> dict:
    return {name: value for name, value in params.items() if name not in names}


def with_known_nu(y: np.ndarray, truth: dict) -> Predictability:
    return Predictability(
        _Arma().fit(y, starts=[truth]),
        _AllPass().fit(y, starts=[_without(truth, "b1")]),
        _Iid().fit(y[1:], starts=[_without(truth, "a1", "b1")]),
    )


def ratios_without_refit(y: np.ndarray, truth: dict) -> np.ndarray:
    """Return lr_ap, lr_iid_ap and lr_iid when the smaller model keeps the larger one's sigma and nu."""
    arma, allpass = (
        NoninvertibleArma().fit(y, starts=[truth]),
        AllPass().fit(y, starts=[_without(truth, "b1")]),
    )
    of_arma, of_allpass = ({e.name: e.estimate for e in fit.estimates()[-2:]} for fit in (arma, allpass))
    gains = [
        arma.loglik - AllPass().fix(y, {"a1": allpass.a[0], **of_arma}).loglik,
        allpass.loglik - Iid().fix(y[1:], of_allpass).loglik,
        arma.loglik - Iid().fix(y[1:], of_arma).loglik,
    ]
    return 2 * np.array(gains)


def _trial_rejections(ab: tuple[float, float], length: int, rng: np.random.Generator) -> list[float]:
    truth, y = sample(ab, length, rng)
    tests = with_known_nu(y, truth).tests
    known = [np.nan if tests[name].p_value is None else tests[name].rejects for name in TESTS]
    return [*known, *(ratios_without_refit(y, truth) > _CRITICAL_VALUES)]


def other_fits(effort: Effort, table_1: Section) -> Section:
    runs = {
        (ab, length): effort.repeat(
            partial(_trial_rejections, ab, length), TRIAL_REPLICATIONS, seed_name(ab, length)
        )
        for ab in sorted({ab for panel in TABLE_1.values() for ab in panel})
        for length in LENGTHS
    }
    described, figures = {figure.label: figure.ours for figure in table_1.figures}, []
    for i, (hypothesis, panel) in enumerate(TABLE_1.items()):
        for ab, printed in panel.items():
            for length, wald, paper in zip(LENGTHS, printed[:2], printed[2:], strict=True):
                hits, label = runs[ab, length], cell(f"`lr_{hypothesis}`", ab, length)
                extra = [described[label], hits[:, len(TESTS) + i].mean(), wald, np.nanmean(hits[:, 2 * i])]
                figures.append(rate(label, paper, hits[:, 2 * i + 1], REPLICATIONS, extra=extra))
    design = f"""
The paper says that every model estimates sigma and nu, which gives the column "as described", from Table 1.
We thought of two departures after seeing its figures, and ran them on the first
{effort.replications(TRIAL_REPLICATIONS):,} of the same samples. "Ours" here holds nu at its true 5 in all
three models. In "no refit" the smaller model keeps the larger one's sigma and nu.
"""
    columns = ["as described", "no refit", "paper's Wald", "Wald, nu held"]
    return Section("Table 1: the LR tests with nu held", design, figures, NOTES, columns)
