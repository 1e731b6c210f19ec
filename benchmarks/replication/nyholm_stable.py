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
LABEL = "a = {}, b = {}, α = {}, β = {}"
#: Beyond this, b is so near a unit root that the series' level says little about μ.
RIDGE = 0.97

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
#: For each design, an array of search (whole, local) by parameter by replication.
Estimates = dict[tuple[float, ...], np.ndarray]


def replicate(effort: Effort) -> Iterator[Section]:
    found = run(effort)
    yield table(found)
    yield lower_mode(found)
    yield spread_of_mu(found)
    yield asymptotic()
    yield wal_mart()


def estimate(design: tuple[float, ...], rng: np.random.Generator) -> list[np.ndarray]:
    """Return the estimates of the whole search, and of one descent from near the origin."""
    truth = dict(zip(MODEL.names, (*design, 1.0, 0.0), strict=True))
    y = MODEL.simulate(truth, NOBS, rng)
    local = MODEL.fit(y, starts=[truth | {"a1": 0.1, "b1": 0.1}])
    return [MODEL.fit(y).params.to_numpy(), local.params.to_numpy()]


def run(effort: Effort) -> Estimates:
    return {
        design: effort.repeat(partial(estimate, design), REPLICATIONS, str(design)).transpose(1, 2, 0)
        for design in TABLE
    }


def table(found: Estimates) -> Section:
    figures = []
    for design, (means, spreads) in TABLE.items():
        whole, local = found[design]
        for i, name in enumerate(MODEL.names):
            label = f"{LABEL.format(*design)}: {name}"
            figures.append(mean(f"{label}, mean", means[i], whole[i], REPLICATIONS, extra=[local[i].mean()]))
            figures.append(
                statistic(
                    f"{label}, s.d.", spreads[i], whole[i], REPLICATIONS, np.std, extra=[local[i].std()]
                )
            )
    design = (
        f"{whole.shape[1]:,} series of {NOBS} observations for each design (the paper: "
        f"{REPLICATIONS:,}), with σ = 1 and μ = 0. The last column is one descent from a = b = 0.1."
    )
    return Section("Table 3.1: the estimates", design, figures, TABLE_DIFFERENCES, ["local search"])


def lower_mode(found: Estimates) -> Section:
    design, (means, spreads) = next(iter(TABLE.items()))
    whole, local = found[design]
    missed, trapped = (estimates[1] < design[1] / 2 for estimates in (whole, local))
    higher, lower = whole[:, ~missed], local[:, trapped]
    share = (higher[1].mean() - means[1]) / (higher[1].mean() - lower[1].mean())
    weights = np.repeat(
        [(1 - share) / higher.shape[1], share / lower.shape[1]], [higher.shape[1], lower.shape[1]]
    )
    figures = []
    for name, paper_mean, paper_spread, good, bad in zip(
        MODEL.names, means, spreads, higher, lower, strict=True
    ):
        mixed = np.concatenate([good, bad])
        centre = weights @ mixed
        spread = np.sqrt(weights @ (mixed - centre) ** 2)
        figures.append(Figure(f"{name}, mean", paper_mean, centre, extra=[good.mean(), bad.mean()]))
        figures.append(Figure(f"{name}, s.d.", paper_spread, spread, extra=[good.std(), bad.std()]))
    text = (
        "At a = 0.2, b = 0.8 and α = 0.8 the likelihood has a lower mode near b = 0. It traps "
        f"{100 * trapped.mean():.0f} % of the descents from near the origin, and {missed.sum()} of our "
        f'{len(missed):,} whole searches. Column "ours" mixes the two modes, with {100 * share:.1f} % in the '
        "lower one. That share is chosen, after seeing the figures, to give the printed mean of b; the other "
        "rows test it."
    )
    return Section("Table 3.1: the lower mode", text, figures, LOWER_MODE, ["higher mode", "lower mode"])


def spread_of_mu(found: Estimates) -> Section:
    figures = []
    for design, (_, spreads) in list(TABLE.items())[2:]:
        (_, b, alpha, beta, sigma, mu), local = found[design]
        shift = beta * sigma * np.tan(np.pi * alpha / 2)
        others = [mu[np.abs(b) < RIDGE].std(), local[-1].std(), (mu - shift).std()]
        figures.append(Figure(LABEL.format(*design), spreads[-1], mu.std(), extra=others))
    columns = [f"where b is within ±{RIDGE}", "local search", "in the S1 form"]
    design = "The standard deviation of μ at α = 1.8, whose asymptotic value is 0.110."
    return Section("Table 3.1: the spread of μ", design, figures, SPREAD_OF_MU, columns)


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
- **b and σ in the first design: local against global optima.** The next table shows it.
- **The spread of β in the first design, and that of μ at α = 1.8, are not explained.** The next two tables
  say what is ruled out.
"""

LOWER_MODE = """
That one share also gives the spread of b, and the mean and the spread of σ. It does not give the spread of
β, which is smaller in the lower mode than in the higher, and stays unexplained. Ours agrees with the
paper's own asymptotic 0.094. Three stray estimates of ±1 in the thousand would make the printed 0.108, but
none of our searches ends there, and the paper does not describe its own.
"""

SPREAD_OF_MU = """
Ours exceeds the asymptotic value mostly through a few series whose highest mode has b near 1. There the
filter all but removes the series' level, and μ is barely identified. That may give the last design's 0.167.
It does not give the other three figures, nor does a local search, nor the other common form of the stable
law's location. Nor are they a general imprecision: an error of 0.25 in μ moves the best β by 0.4, yet the
printed spreads of β agree with ours. That leaves a few far strays in the paper's search, or a misprint, and
the paper does not let us tell which.
"""

ASYMPTOTIC_DIFFERENCES = """
The 0.072 for α at α = 0.8 looks like a misprint: the paper's own simulations give 0.057 and 0.058.
"""
