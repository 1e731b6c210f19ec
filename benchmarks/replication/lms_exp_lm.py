"""Lanne, Meitz and Saikkonen (2012): Table 2, by Foreshock's Exp-LM test and by other readings of it."""

from functools import partial

import numpy as np
from scipy.signal import lfilter

from foreshock.core import exp_lm

from .exp_lm_readings import CRITICAL_VALUE, Reading
from .harness import Effort, Section, rate
from .lms_paper import LENGTHS, NU, REPLICATIONS, TABLE_2, cell, sample, seed_name

WEIGHTINGS = ("identity", "varhac_aic", "varhac_bic")
READING_REPLICATIONS, STEP_REPLICATIONS = 4000, 1000
#: The reading that comes closest to the paper's figures, and the steps that lead there from Foreshock's.
INFERRED = Reading(upper_root=True, centre_products=False, demean=False)
STEPS = {"step 1": Reading(), "steps 1, 2": Reading(upper_root=True), "steps 1 to 3": INFERRED}

TABLE_2_NOTES = """
Most rates differ, because the paper's test is another variant of Exp-LM: the next section reproduces it.
Foreshock's VARHAC weightings equal a plain second implementation, and stay as they are. Both variants have
the same limit law, and ours over-rejects less: 0.065 against 0.131 by AIC at T = 200.

The paper's conclusion stands: `lr_ap` and `wald_ap` have more power than any of the three.
"""
READING_NOTES = """
Of the 48 rates, 40 agree, against 11 above. Table 3, which played no part in choosing the reading, supports
it: three of its four statistics come out to 0.012.

- **Identity.** Step 1 removes most of the gap. The paper's "I" behaves as a test that allows for dependence,
  where Foreshock's `identity` assumes independence.
- **AIC.** Its over-rejection comes with step 2, and its size and low power at b = 0.65 match after step 3.
- **A misprint.** The paper's "I" figures at b = 0.85 repeat its AIC figures digit for digit, and its 0.184 at
  T = 200 is out of line with the BIC figure and with its own 0.205 at T = 500.
- **Unexplained:** the other seven in bold, which differ by 0.04 at the most. In five of them the
  paper's figure lies between ours with step 4 and without, so its series may start in yet another way.
"""


def _exp_lm_rejections(ab: tuple[float, float], length: int, rng: np.random.Generator) -> list[bool]:
    y = sample(ab, length, rng)[1][1:]
    return [exp_lm(y, weighting).rejects for weighting in WEIGHTINGS]


def _step_rejections(ab: tuple[float, float], length: int, rng: np.random.Generator) -> np.ndarray:
    y = sample(ab, length, rng)[1][1:]
    return np.array([reading.statistics(y) for reading in STEPS.values()]) > CRITICAL_VALUE


def _rejections_from_zero(ab: tuple[float, float], length: int, rng: np.random.Generator) -> np.ndarray:
    errors = rng.standard_t(NU, length + 1)
    y = lfilter([1], [1, -ab[0]], errors[:-1] - ab[1] * errors[1:])
    return np.array(INFERRED.statistics(y)) > CRITICAL_VALUE


def table_2(effort: Effort) -> Section:
    figures = []
    for ab, printed in TABLE_2.items():
        for j, length in enumerate(LENGTHS):
            hits = effort.repeat(partial(_exp_lm_rejections, ab, length), REPLICATIONS, seed_name(ab, length))
            for i, weighting in enumerate(WEIGHTINGS):
                figures.append(
                    rate(cell(weighting, ab, length), printed[2 * i + j], hits[:, i], REPLICATIONS)
                )
    design = f"Rejection rates at the 5 % level, in {effort.replications(REPLICATIONS):,} replications."
    return Section("Table 2: the Exp-LM test", design, figures, TABLE_2_NOTES)


def inferred_table_2(effort: Effort) -> Section:
    figures = []
    for ab, printed in TABLE_2.items():
        for j, length in enumerate(LENGTHS):
            name = seed_name(ab, length)
            hits = effort.repeat(partial(_rejections_from_zero, ab, length), READING_REPLICATIONS, name)
            steps = effort.repeat(partial(_step_rejections, ab, length), STEP_REPLICATIONS, name).mean(axis=0)
            for i, column in enumerate(("I", "AIC", "BIC")):
                label, paper = cell(column, ab, length), printed[2 * i + j]
                figures.append(rate(label, paper, hits[:, i], REPLICATIONS, extra=list(steps[:, i])))
    design = f"""
The paper does not define the statistic, and Nankervis and Savin (2010) was not at hand. We found this
reading after seeing the figures, among some hundred combinations of such choices. It departs from `exp_lm`
in four steps:

1. The column "I" is weighted too, by the covariance of the products y[t] y[t-i] from a VAR without lags.
2. The autocorrelations are multiplied by the upper Cholesky factor of that covariance's inverse, where
   Foreshock divides by the covariance's lower factor. Both whiten them, but mix the lags differently.
3. Neither the series nor the products are demeaned.
4. The simulated series starts from y[0] = 0, without a burn-in.

"Ours" takes all four, in {effort.replications(READING_REPLICATIONS):,} replications. The other columns have
{effort.replications(STEP_REPLICATIONS):,} each.
"""
    return Section("Table 2 under an inferred reading", design, figures, READING_NOTES, list(STEPS))
