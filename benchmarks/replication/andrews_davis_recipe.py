"""Andrews and Davis's own search and bootstrap, written plainly, to show where Foreshock's differ."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult, minimize
from scipy.signal import lfilter

from foreshock.core import Fit, StableAllPass, select_ar_order, stable

CANDIDATES, STARTS = 100, 8
#: The paper worked in R and states no settings, so these follow the defaults of R's Nelder–Mead.
EVALUATIONS, FIRST_STEP = 500, 0.1
#: The paper does not say where its starts lie: these are ranges for each of theta, then α, β, σ and μ.
THETA_RANGE, LAW_RANGES = (-0.7, 0.7), ((0.5, 1.95), (-0.9, 0.9), (0.2, 3.0), (-1.0, 1.0))


def nelder_mead(cost: Callable[[np.ndarray], float], start: np.ndarray) -> OptimizeResult:
    simplex = start + FIRST_STEP * np.abs(start).max() * np.eye(len(start) + 1, len(start), -1)
    options = {"maxfev": EVALUATIONS, "initial_simplex": simplex}
    return minimize(cost, start, method="Nelder-Mead", options=options)


def search(y: np.ndarray, order: int, rng: np.random.Generator) -> Fit:
    """Section 4.1: Nelder–Mead from the best of some random starts, with eta at Yule–Walker."""
    model, eta = StableAllPass(order, centred=False), select_ar_order(y, order=order).params.to_numpy()

    def fixed(values: np.ndarray) -> Fit:
        return model.fix(y, dict(zip(model.names, values, strict=True)))

    def cost(values: np.ndarray) -> float:
        try:
            return -fixed(values).loglik
        except ValueError:  # outside the parameter space
            return np.finfo(float).max

    candidates = [
        np.concatenate([rng.uniform(*THETA_RANGE, order), eta, rng.uniform(*np.transpose(LAW_RANGES))])
        for _ in range(CANDIDATES)
    ]
    descents = (nelder_mead(cost, start) for start in sorted(candidates, key=cost)[:STARTS])
    return fixed(min(descents, key=lambda descent: descent.fun).x)


def _polynomials(coefficients: np.ndarray) -> np.ndarray:
    both = np.ones((2, len(coefficients) // 2 + 1))
    both[:, 1:] = -coefficients.reshape(2, -1)
    return both


def residuals(coefficients: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Equation 14, for the coefficients of theta and then of eta."""
    theta, eta = _polynomials(coefficients)
    return lfilter([1], theta, np.convolve(y, np.convolve(eta, theta[::-1]), "valid"))


def series(coefficients: np.ndarray, errors: np.ndarray) -> np.ndarray:
    """Solve equation 13 on the dates of `errors`, which are zero before and after."""
    theta, eta = _polynomials(coefficients)
    order, margin = len(theta) - 1, np.zeros(len(errors))
    causal = lfilter(theta, eta, np.concatenate([margin, errors, margin]))
    return lfilter([1], theta, causal[::-1])[::-1][len(errors) + order :][: len(errors)]


def bootstrap(fit: Fit, subsample: int, replicates: int, rng: np.random.Generator) -> pd.DataFrame:
    """Section 3.3: the 95 % intervals of theta and eta, from replicates with no errors outside them."""
    estimates, law = fit.params.iloc[:-4], fit.params.iloc[-4:]
    centre, errors = estimates.to_numpy(), fit.residuals.to_numpy()
    grid = law["mu"] + law["sigma"] * np.sinh(np.linspace(-25, 25, 20_001))
    log_density = stable.logpdf(grid, *law)

    def cost(coefficients: np.ndarray, y: np.ndarray) -> float:
        return -np.interp(residuals(coefficients, y), grid, log_density).sum()

    samples = (series(centre, rng.choice(errors, subsample)) for _ in range(replicates))
    draws = np.array([nelder_mead(partial(cost, y=y), centre).x for y in samples])
    rate = (subsample / (len(errors) + len(centre))) ** (1 / law["alpha"])
    high, low = rate * np.quantile(draws - centre, [0.975, 0.025], axis=0)
    return pd.DataFrame({"ci_low": estimates - high, "ci_high": estimates - low})


def noncausal_order(intervals: pd.DataFrame) -> int:
    """Return the last lag at which theta's interval excludes zero."""
    theta = intervals.filter(like="theta", axis=0)
    return int(np.max(np.flatnonzero((theta["ci_low"] > 0) | (theta["ci_high"] < 0)) + 1, initial=0))
