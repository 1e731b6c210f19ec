"""Nyholm (2019), chapter 3: the noninvertible ARMA(1,1) with stable errors."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from foreshock.core import NoninvertibleArma, simulated_correlogram, stable
from support.data import walmart

from .harness import Effort, Figure, Section, mean, statistic

TITLE = "Nyholm (2019), chapter 3: stable errors"
MODEL = NoninvertibleArma(1, 1, errors="stable")
NOBS, REPLICATIONS = 250, 1000

#: Table 3.1. For (a, b, α, β): the means and the standard deviations of a, b, α, β, σ and μ.
#: The last two blocks are printed with α = 0.8 and means of 0.797 and 0.794; see the page.
TABLE = {
    (0.2, 0.8, 0.8, 0.0): ((0.200, 0.787, 0.798, -0.003, 1.029, -0.007),
                           (0.004, 0.098, 0.058, 0.108, 0.178, 0.086)),
    (0.5, 0.5, 0.8, 0.0): ((0.500, 0.500, 0.798, -0.006, 0.991, 0.003),
                           (0.003, 0.003, 0.057, 0.100, 0.107, 0.080)),
    (0.2, 0.8, 1.8, 0.0): ((0.196, 0.804, 1.805, -0.014, 0.998, 0.002),
                           (0.071, 0.052, 0.094, 0.506, 0.061, 0.282)),
    (0.5, 0.5, 1.8, 0.0): ((0.454, 0.459, 1.801, 0.000, 0.994, 0.005),
                           (0.236, 0.245, 0.091, 0.495, 0.058, 0.267)),
    (0.2, 0.8, 1.8, 0.5): ((0.194, 0.802, 1.797, 0.515, 0.997, 0.021),
                           (0.065, 0.046, 0.089, 0.402, 0.062, 0.276)),
    (0.5, 0.5, 1.8, 0.5): ((0.450, 0.458, 1.794, 0.472, 0.991, 0.012),
                           (0.249, 0.261, 0.088, 0.431, 0.059, 0.167)),
}  # fmt: skip
#: The same table's asymptotic standard deviations of α, β, σ and μ, for (α, β).
ASYMPTOTIC = {
    (0.8, 0.0): (0.072, 0.094, 0.109, 0.077),
    (1.8, 0.0): (0.089, 0.360, 0.057, 0.110),
    (1.8, 0.5): (0.086, 0.331, 0.056, 0.110),
}
WALMART = {"a1": 0.720, "b1": 0.339, "alpha": 1.826, "beta": 0.601, "sigma": 0.160, "mu": -0.031}
WALMART_ERRORS = {"alpha": 0.077, "beta": 0.335, "sigma": 0.008, "mu": 0.017}


def replicate(effort: Effort) -> Iterator[Section]:
    yield table(effort)
    yield asymptotic()
    yield wal_mart()


def estimate(design: tuple[float, ...], rng: np.random.Generator) -> list[np.ndarray]:
    """Return the estimates of the whole search, and of one descent from near the origin."""
    truth = dict(zip(MODEL.names, (*design, 1.0, 0.0), strict=True))
    y = MODEL.simulate(truth, NOBS, rng)
    local = MODEL.fit(y, starts=[truth | {"a1": 0.1, "b1": 0.1}])
    return [MODEL.fit(y).params.to_numpy(), local.params.to_numpy()]


def table(effort: Effort) -> Section:
    figures = []
    for design, (means, spreads) in TABLE.items():
        whole, local = effort.repeat(partial(estimate, design), REPLICATIONS, str(design)).transpose(1, 2, 0)
        for i, name in enumerate(MODEL.names):
            label = "a = {}, b = {}, α = {}, β = {}: ".format(*design) + name
            figures.append(mean(f"{label}, mean", means[i], whole[i], REPLICATIONS, extra=[local[i].mean()]))
            figures.append(
                statistic(
                    f"{label}, s.d.", spreads[i], whole[i], REPLICATIONS, np.std, extra=[local[i].std()]
                )
            )
    design = (
        f"{effort.replications(REPLICATIONS):,} series of {NOBS} observations for each design (the paper: "
        f"{REPLICATIONS:,}), with σ = 1 and μ = 0. The last column is one descent from a = b = 0.1."
    )
    return Section("Table 3.1: the estimates", design, figures, TABLE_DIFFERENCES, ["local search"])


def standard_deviations(alpha: float, beta: float) -> np.ndarray:
    """Return those of the Fisher information: the Hessian of a sample that is the law's own quantiles."""
    count = 5000
    sample = stable.quantile((np.arange(count) + 0.5) / count, alpha, beta)
    return stable.fit(sample).std_errors.to_numpy() * np.sqrt(count / NOBS)


def asymptotic() -> Section:
    figures = []
    for (alpha, beta), printed in ASYMPTOTIC.items():
        as_labelled = standard_deviations(0.8, beta) if beta else [None] * 4
        columns = zip(MODEL.names[2:], printed, standard_deviations(alpha, beta), as_labelled, strict=True)
        figures += [
            Figure(f"α = {alpha}, β = {beta}: {name}", paper, ours, extra=[other])
            for name, paper, ours, other in columns
        ]
    design = f"From the Fisher information of the stable law, for {NOBS} observations."
    return Section(
        "Table 3.1: asymptotic standard deviations", design, figures, ASYMPTOTIC_DIFFERENCES, ["at α = 0.8"]
    )


def wal_mart() -> Section:
    y = walmart()
    fit = MODEL.fit(y - y.mean())
    figures = [Figure(name, value, fit.params[name]) for name, value in WALMART.items()]
    figures += [
        Figure(f"{name}, s.e.", value, fit.std_errors[name]) for name, value in WALMART_ERRORS.items()
    ]
    tests = simulated_correlogram(fit.residuals, fit.params, draws=10_000).tests["p_value"]
    explanation = (
        "The paper used an older copy of the data. It finds the residuals plausibly independent. So do we: "
        f"against 10,000 series from the fitted law, their first five autocorrelations have p = "
        f"{tests['residual']:.2f}, and those of their squares p = {tests['squared']:.2f}."
    )
    return Section(
        "Wal-Mart", "Demeaned log volume, 2003-12-01 to 2004-12-31, from Yahoo.", figures, explanation
    )


TABLE_DIFFERENCES = """
- **The last two designs are misprinted.** They are labelled α = 0.8, with mean estimates of 0.797 and 0.794.
  Every spread in them, and the asymptotic ones in the next table, are those of α = 1.8. So they are run at
  α = 1.8 here, and the two means are read as 1.797 and 1.794.
- **a = 0.2, b = 0.8, α = 0.8: local against global optima.** The likelihood has a lower mode near b = 0,
  with σ near 2, in which most descents from the origin end (last column). If 1.6 % of the paper's searches
  ended there, b would have a mean of 0.787 and a spread of 0.10, and σ a higher mean and a spread of 0.18,
  as printed.
  That does not account for its spread of β, 0.108; ours is near the asymptotic 0.091.
- **The spread of μ at α = 1.8 is not explained.** The paper prints 0.17 to 0.28, against its own asymptotic
  0.110, which ours confirm. One stray estimate of 8 in a thousand would make that difference, but the paper
  does not describe its search.
"""

ASYMPTOTIC_DIFFERENCES = """
The 0.072 for α at α = 0.8 looks like a misprint: the paper's own simulations give 0.057 and 0.058.
"""
