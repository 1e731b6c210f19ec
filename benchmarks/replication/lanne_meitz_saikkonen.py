"""Lanne, Meitz and Saikkonen (2012): Tables 1 to 3, and the size of the bootstrap tests."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from foreshock.core import NoninvertibleArma, assess_predictability, exp_lm

from .harness import Effort, Figure, Section, rate
from .portfolios import BY_SIZE, both_searches, quarterly

TITLE = "Lanne, Meitz and Saikkonen (2012): testing for predictability"
REPLICATIONS, GLOBAL_REPLICATIONS, BOOTSTRAP_SAMPLES, BOOTSTRAP_REPLICATES = 10_000, 1000, 400, 19
LENGTHS = (200, 500)
TESTS = ("wald_ap", "lr_ap", "wald_iid_ap", "lr_iid_ap", "wald_iid", "lr_iid")
WEIGHTINGS = ("identity", "varhac_aic", "varhac_bic")

#: By hypothesis and (a, b): Wald at T = 200 and 500, then LR at T = 200 and 500.
TABLE_1 = {
    "ap": {
        (0.0, 0.0): (0.063, 0.054, 0.074, 0.074),
        (0.8, 0.8): (0.063, 0.053, 0.081, 0.071),
        (0.8, 0.85): (0.277, 0.544, 0.274, 0.541),
        (0.8, 0.9): (0.746, 0.988, 0.722, 0.987),
        (0.8, 0.95): (0.945, 1.000, 0.942, 1.000),
        (0.8, 0.75): (0.177, 0.430, 0.261, 0.507),
        (0.8, 0.7): (0.549, 0.927, 0.635, 0.949),
        (0.8, 0.65): (0.843, 0.998, 0.889, 0.999),
    },
    "iid_ap": {
        (0.0, 0.0): (0.089, 0.047, 0.077, 0.066),
        (0.1, 0.1): (0.222, 0.327, 0.213, 0.411),
        (0.2, 0.2): (0.525, 0.847, 0.466, 0.819),
        (0.4, 0.4): (0.890, 0.991, 0.836, 0.988),
        (0.6, 0.6): (0.967, 0.997, 0.917, 0.997),
    },
    "iid": {
        (0.0, 0.0): (0.101, 0.066, 0.071, 0.065),
        (0.1, 0.1): (0.208, 0.303, 0.155, 0.284),
        (0.2, 0.2): (0.469, 0.756, 0.393, 0.741),
        (0.4, 0.4): (0.859, 0.984, 0.797, 0.986),
        (0.6, 0.6): (0.955, 0.997, 0.895, 0.996),
    },
}
#: By (a, b): each weighting at T = 200 and 500.
TABLE_2 = {
    (0.0, 0.0): (0.067, 0.051, 0.131, 0.077, 0.080, 0.055),
    (0.8, 0.8): (0.062, 0.041, 0.163, 0.088, 0.082, 0.060),
    (0.8, 0.85): (0.184, 0.205, 0.184, 0.205, 0.126, 0.208),
    (0.8, 0.9): (0.295, 0.787, 0.323, 0.709, 0.311, 0.750),
    (0.8, 0.95): (0.540, 0.967, 0.522, 0.954, 0.553, 0.964),
    (0.8, 0.75): (0.139, 0.246, 0.220, 0.239, 0.162, 0.265),
    (0.8, 0.7): (0.344, 0.755, 0.312, 0.489, 0.352, 0.716),
    (0.8, 0.65): (0.628, 0.975, 0.397, 0.667, 0.596, 0.916),
}
#: a, b, sigma, nu; their standard errors; the p-values of the first four TESTS; exp_lm.
TABLE_3 = {
    "Market": ((0.793, 0.790, 8.156, 4.146), (0.070, 0.078, 0.803, 1.241), (0.931, 0.930, 0.0, 0.006), 0.246),
    "Bottom 30 %": (
        (0.867, 0.934, 11.809, 4.518),
        (0.034, 0.033, 1.106, 1.688),
        (0.053, 0.162, 0.0, 0.391),
        0.085,
    ),
    "Middle 40 %": (
        (0.723, 0.789, 9.852, 4.638),
        (0.081, 0.078, 0.859, 1.575),
        (0.136, 0.157, 0.0, 0.066),
        1.076,
    ),
    "Top 30 %": (
        (0.791, 0.760, 7.727, 4.486),
        (0.070, 0.081, 0.688, 1.415),
        (0.482, 0.460, 0.0, 0.085),
        0.041,
    ),
}

TABLE_1_NOTES = """
- **Wald.** From the true parameters, every rate of `wald_ap` and `wald_iid` agrees with the paper's, which
  suggests that its searches were local too. Five of `wald_iid_ap` differ, by 0.05 at the most.
- **LR.** Ours are lower throughout. At T = 500 our sizes have reached 5 % and the paper's stay near 7 %, as
  restricted fits that stop short of their optimum would cause. In a side trial of 800 samples at
  T = 200, leaving sigma and nu of the iid model at their all-pass values raised `lr_iid_ap` from 0.06 to 0.07
  at a = 0 and from 0.78 to 0.87 at a = 0.6. That is most of the gap, but not shown to be the cause.
- **Global against local.** A search that finds the highest mode over-rejects in small samples: less for
  LR, and badly for the Wald tests of independence, since a distant mode has a small standard error. So
  the verdict follows the LR tests, and the bootstrap is on offer.
"""
TABLE_2_NOTES = """
The BIC weighting follows the paper's power curve, mostly within 0.06. The other two do not, and the
differences are not fully explained.

- The paper's identity figures at b = 0.85 repeat its AIC figures digit for digit, and its 0.184 at T = 200 is
  out of line with its 0.205 at T = 500: a misprint.
- Our identity weighting has less power than the paper's against negative autocorrelation, and more against
  positive. Neither studentising each autocorrelation nor leaving out the mean removed that pattern.
- The paper used den Haan's VARHAC program and states no longest lag. Ours allows three, and fewer where the
  sample is short. Longer lags might cost AIC its size and power, as in the paper, and leave BIC alone.

Its conclusion stands: `lr_ap` and `wald_ap` have more power than any of the three.
"""
TABLE_3_NOTES = """
- **Data.** The paper's download is older than ours, and French revises the whole history. At the paper's
  mode the estimates agree to within a standard error, but for a and b of Bottom 30 %, where the likelihood
  is flat.
- **Local against global.** For three of the four series a mode with small negative coefficients is higher.
  It changes the Wald test of independence, whose tiny p-values belong to the paper's mode. Both searches
  agree with the paper that there is no autocorrelation.
- `exp_lm` is far from rejecting here as there. The paper does not say which weighting it prints.
"""
BOOTSTRAP_NOTES = """
The bootstrap brings the LR tests and the diagnostics to within two Monte Carlo errors of 5 %. Its Wald tests
on the ARMA model reject too seldom here: a replicate with a coefficient on its bound has no statistic, and
with fewer than 19 left no p-value can reach 0.05. Use 199 replicates or more.
"""


def _sample(ab: tuple[float, float], length: int, rng: np.random.Generator) -> tuple[dict, np.ndarray]:
    truth = {"a1": ab[0], "b1": ab[1], "sigma": 1.0, "nu": 5.0}
    return truth, NoninvertibleArma(1, 1).simulate(truth, length + 1, rng)


def _rejections(ab: tuple[float, float], length: int, local: bool, rng: np.random.Generator) -> list[float]:
    truth, y = _sample(ab, length, rng)
    tests = assess_predictability(y, 1, start=truth if local else None).tests
    return [np.nan if tests[name].p_value is None else tests[name].rejects for name in TESTS]


def _exp_lm_rejections(ab: tuple[float, float], length: int, rng: np.random.Generator) -> list[bool]:
    y = _sample(ab, length, rng)[1][1:]
    return [exp_lm(y, weighting).rejects for weighting in WEIGHTINGS]


def _bootstrap_rejections(ab: tuple[float, float], rng: np.random.Generator) -> list[list[float]]:
    y = _sample(ab, LENGTHS[0], rng)[1]
    result = assess_predictability(y - y.mean(), 1, bootstrap=BOOTSTRAP_REPLICATES, seed=rng)
    outcomes = [*result.tests.values(), *(check for check in result.diagnostics if check.lag == 5)]
    return [[np.nan if p is None else p <= 0.05 for p in (o.bootstrap_p_value, o.p_value)] for o in outcomes]


def table_1(effort: Effort) -> Section:
    runs = {
        (ab, length, local): effort.repeat(
            partial(_rejections, ab, length, local), count, f"lms {ab} {length}"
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
                label = f"`{test}`, a = {ab[0]}, b = {ab[1]}, T = {length}"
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


def table_2(effort: Effort) -> Section:
    figures = []
    for ab, printed in TABLE_2.items():
        for j, length in enumerate(LENGTHS):
            hits = effort.repeat(partial(_exp_lm_rejections, ab, length), REPLICATIONS, f"lms {ab} {length}")
            for i, weighting in enumerate(WEIGHTINGS):
                label = f"{weighting}, a = {ab[0]}, b = {ab[1]}, T = {length}"
                figures.append(rate(label, printed[2 * i + j], hits[:, i], REPLICATIONS))
    design = f"Rejection rates at the 5 % level, in {effort.replications(REPLICATIONS):,} replications."
    return Section("Table 2: the Exp-LM test", design, figures, TABLE_2_NOTES)


def table_3() -> Section:
    figures = []
    for name, (estimates, errors, p_values, statistic) in TABLE_3.items():
        y = quarterly(BY_SIZE[name], "2007")
        near, best = both_searches(y, estimates)
        for parameter, estimate, error in zip(near.arma.names, estimates, errors, strict=True):
            for label, paper, of in (
                (parameter, estimate, "params"),
                ("its standard error", error, "std_errors"),
            ):
                ours, wide = (getattr(result.arma, of)[parameter] for result in (near, best))
                figures.append(Figure(f"{name}: {label}", paper, ours, extra=[wide]))
        figures.append(Figure(f"{name}: log-likelihood", None, near.arma.loglik, extra=[best.arma.loglik]))
        for test, paper in zip(TESTS, p_values, strict=False):
            figures.append(
                Figure(
                    f"{name}: p of `{test}`",
                    paper,
                    near.tests[test].p_value,
                    extra=[best.tests[test].p_value],
                )
            )
        figures.append(Figure(f"{name}: `exp_lm`", statistic, exp_lm(y).statistic, extra=[None]))
    design = """
Quarterly returns, 1947 to 2007, from the 2019 (market) and 2022 (size) vintages of French's files.
"Ours" searches from the paper's estimates; "global" is Foreshock's default search.
"""
    return Section("Table 3: market and size portfolios", design, figures, TABLE_3_NOTES, ["global"])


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


def simulations(effort: Effort) -> Iterator[Section]:
    yield table_1(effort)
    yield table_2(effort)
    yield bootstrap_size(effort)


def replicate(effort: Effort) -> Iterator[Section]:
    yield from simulations(effort)
    yield table_3()
