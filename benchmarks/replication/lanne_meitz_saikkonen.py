"""Lanne, Meitz and Saikkonen (2012): Tables 1 to 3, and the size of the bootstrap tests."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from foreshock.core import assess_predictability

from .harness import Effort, Section, rate
from .lms_exp_lm import inferred_table_2, table_2
from .lms_likelihood_ratios import other_fits
from .lms_paper import LENGTHS, REPLICATIONS, TABLE_1, TESTS, cell, sample, seed_name
from .lms_returns import table_3

TITLE = "Lanne, Meitz and Saikkonen (2012): testing for predictability"
GLOBAL_REPLICATIONS, BOOTSTRAP_SAMPLES, BOOTSTRAP_REPLICATES = 1000, 400, 19

TABLE_1_NOTES = """
- **Wald.** From the true parameters, every rate of `wald_ap` and `wald_iid` agrees with the paper's, which
  suggests that its searches were local too. Five of `wald_iid_ap` differ, by 0.05 at the most and in both
  directions. That is unexplained: neither the global search, nor a known nu, nor (in a side trial of 1,500
  samples) the model's own information in place of the Hessian removes it.
- **LR.** Ours are lower throughout. The next section traces the large gaps, those of the tests of
  independence, to the treatment of nu.
- **Global against local.** A search that finds the highest mode over-rejects in small samples: less for
  LR, and badly for the Wald tests of independence, since a distant mode has a small standard error. So
  the verdict follows the LR tests, and the bootstrap is on offer.
"""
BOOTSTRAP_NOTES = """
The bootstrap brings the LR tests and the diagnostics to within two Monte Carlo errors of 5 %. Its Wald tests
on the ARMA model reject too seldom here: a replicate with a coefficient on its bound has no statistic, and
with fewer than 19 left no p-value can reach 0.05. Use 199 replicates or more.
"""


def _rejections(ab: tuple[float, float], length: int, local: bool, rng: np.random.Generator) -> list[float]:
    truth, y = sample(ab, length, rng)
    tests = assess_predictability(y, 1, start=truth if local else None).tests
    return [np.nan if tests[name].p_value is None else tests[name].rejects for name in TESTS]


def _bootstrap_rejections(ab: tuple[float, float], rng: np.random.Generator) -> list[list[float]]:
    y = sample(ab, LENGTHS[0], rng)[1]
    result = assess_predictability(y - y.mean(), 1, bootstrap=BOOTSTRAP_REPLICATES, seed=rng)
    outcomes = [*result.tests.values(), *(check for check in result.diagnostics if check.lag == 5)]
    return [[np.nan if p is None else p <= 0.05 for p in (o.bootstrap_p_value, o.p_value)] for o in outcomes]


def table_1(effort: Effort) -> Section:
    runs = {
        (ab, length, local): effort.repeat(
            partial(_rejections, ab, length, local), count, seed_name(ab, length)
        )
        for ab in sorted({ab for panel in TABLE_1.values() for ab in panel})
        for length in LENGTHS
        for local, count in ((True, REPLICATIONS), (False, GLOBAL_REPLICATIONS))
    }
    figures = []
    for hypothesis, panel in TABLE_1.items():
        cells = [(f"{kind}_{hypothesis}", length) for kind in ("wald", "lr") for length in LENGTHS]
        for ab, printed in panel.items():
            for (test, length), paper in zip(cells, printed, strict=True):
                local, wide = (runs[ab, length, how][:, TESTS.index(test)] for how in (True, False))
                label = cell(f"`{test}`", ab, length)
                figures.append(
                    rate(label, paper, local, REPLICATIONS, extra=[np.nanmean(wide), np.isnan(local).mean()])
                )
    design = f"""
Rejection rates at the 5 % level, with t(5) errors. "Ours" searches from the true parameters, in
{effort.replications(REPLICATIONS):,} replications. "Global" is Foreshock's default search on the first
{effort.replications(GLOBAL_REPLICATIONS):,} of the same samples. "No statistic" is the share of the local
fits with a coefficient on its bound, which a Wald rate leaves out.
"""
    return Section("Table 1: Wald and LR tests", design, figures, TABLE_1_NOTES, ["global", "no statistic"])


def bootstrap_size(effort: Effort) -> Section:
    figures = []
    for ab in ((0.0, 0.0), (0.8, 0.8)):
        hits = effort.repeat(partial(_bootstrap_rejections, ab), BOOTSTRAP_SAMPLES, f"lms bootstrap {ab}")
        for i, test in enumerate((*TESTS, "q_ac", "q_hs")):
            if ab[0] == 0 or "iid" not in test:
                label = f"`{test}`, a = b = {ab[0]}"
                figures.append(rate(label, None, hits[:, i, 0], 0, extra=[np.nanmean(hits[:, i, 1])]))
    design = f"""
Not in the paper. The rates at which true hypotheses are rejected at the 5 % level by Foreshock's default
search, on {effort.replications(BOOTSTRAP_SAMPLES):,} demeaned samples with T = 200. "Ours" uses bootstrap
p-values from {BOOTSTRAP_REPLICATES} replicates, the fewest that allow an exact 5 % level.
"""
    return Section("Size of the bootstrap tests", design, figures, BOOTSTRAP_NOTES, ["asymptotic"])


def replicate(effort: Effort) -> Iterator[Section]:
    first = table_1(effort)
    yield first
    yield other_fits(effort, first)
    yield table_2(effort)
    yield inferred_table_2(effort)
    yield bootstrap_size(effort)
    yield table_3()
