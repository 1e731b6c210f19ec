"""m-out-of-n bootstrap intervals for ARMA coefficients under infinite variance (Andrews and Davis, §3.3).

The coefficients converge at the rate n^(1/α) to a law that is not normal, and a bootstrap with as many
draws as observations does not converge at all.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from .. import stable
from ..compiling.jit import Matrix, Vector
from ..error_laws.laplace_gaussian import LaplaceLaw
from ..error_laws.stable.law import StableLaw
from ..estimation.fit import Fit
from ..estimation.model import Seed
from ..inputs import MIN_TERMS, require_length
from ..models.arma_likelihood import ArmaLikelihood, simulate_arma
from ..search.optimise import minimise

REPLICATES = 1000
#: With fewer, the 2.5 % quantile would be the smallest replicate.
MIN_REPLICATES = 50
_PAPERS_SUBSAMPLE = 150
_SUBSAMPLE_GROWTH = 0.75
#: A replicate's log-likelihood need only be within about a thousandth of a unit of its maximum.
_TOLERANCE = 1e-6


@dataclass(frozen=True)
class _Empirical:
    values: Vector

    def sample(self, params: Vector, size: int, rng: np.random.Generator) -> Vector:
        return rng.choice(self.values, size)


def default_subsample(nobs: int) -> int:
    """The paper takes 135 of 274 and 150 of 500. Beyond that m must go on growing, more slowly than n."""
    return max(min(nobs // 2, _PAPERS_SUBSAMPLE), round(nobs**_SUBSAMPLE_GROWTH))


def bootstrap_intervals(
    fit: Fit, replicates: int = REPLICATES, subsample: int | None = None, seed: Seed = 0
) -> pd.DataFrame:
    """Give 95 % intervals for the coefficients of a stable or LAD fit, where standard errors do not hold.

    Each replicate is a series of m observations, driven by resampled residuals and refitted from the
    estimate with the error law held fixed. With q the quantiles of `m^(1/α)(θ* − θ̂)`, the interval is
    `θ̂ − n^(−1/α) q`. For LAD, α is that of a stable law fitted to the residuals.

    Args:
        fit: A fit with stable or Laplace errors, and without regressors.
        replicates: The number of refits, at least 50.
        subsample: The length m. By default 150, but at most n/2 and at least n^¾.
        seed: A number or a NumPy generator that fixes the random draws.

    Returns:
        A DataFrame with `ci_low` and `ci_high` for each coefficient.

    References:
        Andrews and Davis (2011), section 3.3.

    Example:
        >>> from foreshock.core import Mar, bootstrap_intervals
        >>> truth = {"const": 0, "psi1": 0.7, "alpha": 1.5, "beta": 0, "sigma": 1}
        >>> y = Mar(0, 1, errors="stable").simulate(truth, 300, seed=1)
        >>> intervals = bootstrap_intervals(Mar(0, 1, errors="stable").fit(y), replicates=100)
        >>> bool(intervals.loc["psi1", "ci_low"] < 0.7 < intervals.loc["psi1", "ci_high"])
        True
    """
    likelihood = fit._likelihood
    law = likelihood.law if isinstance(likelihood, ArmaLikelihood) else None
    if not isinstance(likelihood, ArmaLikelihood) or not isinstance(law, StableLaw | LaplaceLaw):
        raise ValueError(f"the m-out-of-n bootstrap needs stable or Laplace errors, unlike {fit.title}")
    if likelihood.regressors is not None:
        raise ValueError("the m-out-of-n bootstrap does not take a fit with regressors")
    if replicates < MIN_REPLICATES:
        raise ValueError(f"the bootstrap needs at least {MIN_REPLICATES} replicates, not {replicates}")
    nobs, least = len(likelihood.y), MIN_TERMS // 2 + likelihood.law_start
    size = max(default_subsample(nobs), least) if subsample is None else subsample
    if size < least:
        raise ValueError(f"subsample must be at least {least} for {fit.title}, not {size}")
    require_length(likelihood.y, size, f"a bootstrap with subsample = {size}")

    chosen = slice(int(likelihood.layout.constant), likelihood.law_start)
    estimates = fit.params.iloc[chosen]
    if estimates.empty:
        return pd.DataFrame({"ci_low": estimates, "ci_high": estimates})
    draws = _replicate(likelihood, law, fit._point, replicates, size, np.random.default_rng(seed))[:, chosen]
    alpha = (fit if isinstance(law, StableLaw) else stable.fit(fit.residuals)).params["alpha"]
    shrinkage = (size / nobs) ** (1 / alpha)
    high, low = shrinkage * np.quantile(draws - estimates.to_numpy(), [0.975, 0.025], axis=0)
    return pd.DataFrame({"ci_low": estimates - high, "ci_high": estimates - low})


def _replicate(
    likelihood: ArmaLikelihood,
    law: StableLaw | LaplaceLaw,
    point: Vector,
    replicates: int,
    size: int,
    rng: np.random.Generator,
) -> Matrix:
    """Return one refitted point a row, with coefficients in place of partial autocorrelations."""
    layout = likelihood.layout
    padding = (len(likelihood.standardised) - len(likelihood.y)) // 2
    residuals = likelihood._filtered(point)
    errors = _Empirical(residuals[padding : len(residuals) - padding])
    # Stretches of one long series have the same troubles at their ends as the observed series has.
    series = simulate_arma(layout, errors, likelihood.with_coefficients(point), replicates * size, rng)
    lower, upper = point.copy(), point.copy()
    for block in likelihood.blocks:
        lower[block], upper[block] = likelihood.lower[block], likelihood.upper[block]
    refitted = (
        minimise(
            partial(law.run_roughly, y=y, layout=layout), point[None], lower, upper, tolerance=_TOLERANCE
        )
        for y in np.pad(series.reshape(replicates, size), ((0, 0), (padding, padding)))
    )
    return np.array([likelihood.with_coefficients(optimum.points[0]) for optimum in refitted])
