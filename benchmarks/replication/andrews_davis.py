"""Andrews and Davis (2011): choosing the order, and the order of noncausality."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from foreshock.core import AndrewsDavis, Lad, Mar, StableAllPass, bootstrap_intervals, select_ar_order, stable
from support.data import walmart

from . import andrews_davis_recipe as recipe
from .harness import Effort, Figure, Section, rate

TITLE = "Andrews and Davis (2011): noncausal autoregressions"
NOBS, REPLICATIONS, SUBSAMPLE, MAX_ORDER = 500, 100, 150, 5
LAWS = ((0.8, 0.0), (0.8, 0.5), (1.5, 0.0), (1.5, 0.5))
MIXED = (-1.2, 1.6)
#: Table 1. For the coefficients and their noncausal order, under each law: how often p and s were right.
TABLE = {
    ((0.5,), 0): ((93, 91), (94, 95), (88, 90), (78, 93)),
    ((2.0,), 1): ((93, 94), (96, 97), (76, 94), (84, 98)),
    (MIXED, 1): ((82, 61), (95, 64), (84, 93), (84, 95)),
}
#: The paper's recipe is slow, so it gets fewer series for each law, and fewer bootstrap replicates.
RECIPE_SERIES, RECIPE_REPLICATES, WALMART_REPLICATES = 12, 100, 500
EQUATION_22 = {
    "eta1": 0.4178, "eta2": 0.1326, "theta1": -0.2553, "theta2": -0.0351,
    "alpha": 1.7942, "beta": 0.6754, "sigma": 0.1610, "mu": 7.1993,
}  # fmt: skip
INTERVALS = {"theta1": (-0.3651, -0.2253), "theta2": (-0.0705, 0.0039)}
WALMART_SUBSAMPLE = 135
#: Equation 21, (1 − 0.7380B)(1 + 2.8146B)X = Z, as a lag and a lead: the errors are Z/2.8146.
EQUATION_21 = {"phi1": 0.7380, "psi1": -1 / 2.8146, "alpha": 1.8335, "beta": 0.5650, "sigma": 0.4559 / 2.8146}


def replicate(effort: Effort) -> Iterator[Section]:
    yield table(effort)
    yield by_the_recipe(effort)
    yield from wal_mart()
    yield wal_mart_intervals(effort)


def simulate(ar: tuple[float, ...], law: tuple[float, float], rng: np.random.Generator) -> np.ndarray:
    params = {f"ar{lag}": value for lag, value in enumerate(ar, 1)}
    return Lad(len(ar)).simulate(params | {"alpha": law[0], "beta": law[1], "sigma": 1, "mu": 0}, NOBS, rng)


def identify(ar: tuple[float, ...], law: tuple[float, float], rng: np.random.Generator) -> tuple[int, int]:
    y = simulate(ar, law, rng)
    fit = AndrewsDavis(max_order=MAX_ORDER, subsample=SUBSAMPLE).fit(y, seed=int(rng.integers(2**32)))
    return fit.order, fit.noncausal_order


def table(effort: Effort) -> Section:
    figures = []
    for (ar, noncausal), printed in TABLE.items():
        for law, right in zip(LAWS, printed, strict=True):
            label = f"φ = {', '.join(map(str, ar))}; α = {law[0]}, β = {law[1]}"
            found = effort.repeat(partial(identify, ar, law), REPLICATIONS, label).T.astype(int)
            for name, truth, paper, orders in zip("ps", (len(ar), noncausal), right, found, strict=True):
                counts = " ".join(map(str, np.bincount(orders, minlength=MAX_ORDER + 1)))
                hits = (orders == truth).astype(float)
                figures.append(
                    rate(
                        f"{label}: {name} = {truth}",
                        paper / 100,
                        hits,
                        REPLICATIONS,
                        extra=[counts],
                        digits=2,
                    )
                )
    design = (
        f"The share of right answers in {effort.replications(REPLICATIONS)} series of {NOBS} observations "
        f"(the paper: {REPLICATIONS}), each with 1,000 bootstrap replicates of {SUBSAMPLE}."
    )
    return Section(
        "Table 1: the orders p and s", design, figures, TABLE_DIFFERENCES, ["our counts of 0 to 5"]
    )


def identify_both_ways(law: tuple[float, float], rng: np.random.Generator) -> list[float]:
    """Return s from each search with each bootstrap, ours first, and the paper's search's shortfall."""
    y = simulate(MIXED, law, rng)
    order = select_ar_order(y, MAX_ORDER).order
    ours, theirs = StableAllPass(order, centred=False).fit(y), recipe.search(y, order, rng)
    intervals = []
    for fit in (ours, theirs):
        intervals.append(bootstrap_intervals(fit, subsample=SUBSAMPLE, seed=rng))
        intervals.append(recipe.bootstrap(fit, SUBSAMPLE, RECIPE_REPLICATES, rng))
    return [*map(recipe.noncausal_order, intervals), ours.loglik - theirs.loglik]


def by_the_recipe(effort: Effort) -> Section:
    runs = [
        effort.repeat(partial(identify_both_ways, law), RECIPE_SERIES, f"recipe, {law}") for law in LAWS[:2]
    ]
    *found, shortfalls = np.vstack(runs).T
    printed = sum(right for _, right in TABLE[MIXED, 1][:2]) / (2 * REPLICATIONS)
    figures = []
    for (search, bootstrap), orders in zip(product(("our", "the paper's"), repeat=2), found, strict=True):
        counts = " ".join(map(str, np.bincount(orders.astype(int), minlength=MAX_ORDER + 1)))
        label, hits = f"{search} search, {bootstrap} bootstrap: s = 1", (orders == 1).astype(float)
        figures.append(rate(label, printed, hits, 2 * REPLICATIONS, extra=[counts], digits=2))
    figures.append(
        Figure("log-likelihood that the paper's search misses, median", None, np.median(shortfalls), digits=0)
    )
    design = f"""
The two designs in bold, pooled: {len(shortfalls)} new series, with the recursion started from zeros. The
paper's search is Nelder–Mead from the best {recipe.STARTS} of {recipe.CANDIDATES} random starts. It gives
neither their ranges nor a limit; we allow {recipe.EVALUATIONS} evaluations, as R does by default. The
paper's bootstrap sets the errors outside a replicate to zero, and is run with Nelder–Mead on
{RECIPE_REPLICATES} replicates. Ours takes stretches of one stationary series.
"""
    return Section("Table 1 by the paper's recipe", design, figures, RECIPE, ["our counts of 0 to 5"])


def wal_mart() -> Iterator[Section]:
    y = walmart()
    ours = AndrewsDavis(order=2, subsample=WALMART_SUBSAMPLE).fit(y)
    literal = StableAllPass(2, centred=False)
    fits = (ours.allpass, literal.fit(y, starts=[EQUATION_22]), literal.fit(y))
    intervals = [bootstrap_intervals(fit, subsample=WALMART_SUBSAMPLE) for fit in fits]

    def row(label: str, paper: float | None, values: list[float]) -> Figure:
        return Figure(label, paper, values[0], extra=values[1:], digits=4)

    figures = [row(name, value, [fit.params[name] for fit in fits]) for name, value in EQUATION_22.items()]
    figures += [
        row(f"{name}, {end}", value, [found.loc[name, end] for found in intervals])
        for name, ends in INTERVALS.items()
        for end, value in zip(("ci_low", "ci_high"), ends, strict=True)
    ]
    figures.append(row("log-likelihood", None, [fit.loglik for fit in fits]))
    design = "Log volume, 2003-12-01 to 2004-12-31, from Yahoo, at p = 2, with 1,000 replicates of 135."
    columns = ["from zeros, nearest mode", "from zeros, best mode"]
    yield Section("Wal-Mart: equation 22 and its intervals", design, figures, WALMART_DIFFERENCES, columns)

    aic = ours.yule_walker.table["aic"]
    printed = {"eta1": 0.4425, "eta2": 0.0903}
    figures = [
        Figure(f"Yule–Walker {name}", value, ours.yule_walker.params[name]) for name, value in printed.items()
    ]
    figures.append(Figure("noncausal order", 1, ours.noncausal_order, digits=0))
    figures += [Figure(f"final {name}", value, ours.ar.params[name]) for name, value in EQUATION_21.items()]
    at_paper = Mar(1, 1, errors="stable").fix(y, {"const": 0} | EQUATION_21).residuals
    shortfall = ours.ar.loglik - stable.fit(at_paper).loglik
    explanation = (
        f"The likelihood is flat between the two final fits: the paper's phi1 and psi1 are {shortfall:.1f} "
        "units below ours. "
        f"The paper used an older copy of the data. On ours, AIC prefers p = 1 to p = 2, by "
        f"{aic[2] - aic[1]:.2f}. As in the paper, the Yule–Walker residuals are uncorrelated (p = "
        f"{ours.screen.tests['p_value']['residual']:.2f}) yet dependent "
        f"(p = {ours.screen.dependence_p_value:.3f})."
    )
    yield Section(
        "Wal-Mart: the other steps", "The final fit stands beside equation 21.", figures, explanation
    )


def wal_mart_intervals(effort: Effort) -> Section:
    fit = StableAllPass(2, centred=False).fit(walmart(), starts=[EQUATION_22])
    replicates = effort.replications(WALMART_REPLICATES)
    found = recipe.bootstrap(fit, WALMART_SUBSAMPLE, replicates, np.random.default_rng(0))
    figures = [
        Figure(f"{name}, {end}", value, found.loc[name, end], digits=4)
        for name, ends in INTERVALS.items()
        for end, value in zip(("ci_low", "ci_high"), ends, strict=True)
    ]
    design = f"At the mode nearest to equation 22, from zeros, with {replicates} replicates of 135."
    return Section("Wal-Mart: the intervals by the paper's bootstrap", design, figures, WALMART_INTERVALS)


TABLE_DIFFERENCES = """
For the AR(2) at α = 0.8, we find s = 1 far more often than the paper, whose errors are mostly s = 2. There
theta2's interval reaches only about 0.002 to each side, so a small error in the estimate, or a slightly
narrower interval, makes it miss zero. The next table tries both.
"""

RECIPE = """
The paper's search does stop well short of the maximum, and either half of its recipe adds a few wrong orders.
But together they give 2 in 24, where the paper's rate would give 9, so **most of the gap is not explained**.
It is not the start of the recursion, since the first row starts from zeros too. A cruder search than this one
could give more wrong orders, but the paper says too little about its own to try that.
"""

WALMART_DIFFERENCES = """
Ours finds what the paper finds, one noncausal root, with a different theta1 and wider intervals. The cause is
the start of the recursion. Equation 14 starts it from zeros, but this series' errors lie near 7 with a scale
of 0.16. So the first residual is off by 7·theta1, a false outlier of 11 scales, which pulls theta towards
zero and narrows its intervals. It also makes the estimates depend on the unit of volume. Foreshock starts
from the errors' own level; `centred=False` starts from zeros, as in the last two columns.

From zeros, equation 22 is reproduced up to the data's vintage, but as a local optimum. The best mode is 3.5
units higher and has theta near zero, where the false outlier vanishes. Our theta1 is the nearer one to the
paper's own final fit, −0.355. mu is about 16·(1 − eta1 − eta2), and differs as eta does. Our intervals at
that mode are still wider than the paper's; the last table shows why.
"""

WALMART_INTERVALS = """
Each end is within 0.01 of the paper's, so the bootstrap accounts for the wider intervals. The paper sets the
errors outside a replicate to zero, which here is over 40 scales from their level. Foreshock's
replicates are stretches of one stationary series, and have no such jump.
"""
