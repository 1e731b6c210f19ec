"""Second implementations in plain NumPy and SciPy, written from the equations."""

import numpy as np
from scipy import optimize, signal, stats


def marst_by_loop(y, delta, alpha, phi, psi, effects=None):
    """Return the trend and the shocks, one date at a time as the paper states its filter."""
    k = len(phi) + len(psi)
    weights = np.convolve(np.r_[1, -np.array(phi)], np.r_[1, -np.array(psi)][::-1])
    trend, shocks = np.array(y, dtype=float), np.zeros(len(y))
    for t in range(k + 1, len(y)):
        trend[t] = delta + trend[t - 1] + alpha * shocks[t - 1]
        shocks[t] = sum(weights[j] * (y[t - j] - trend[t - j]) for j in range(k + 1))
        shocks[t] -= 0 if effects is None else effects[t - len(psi)]
    return trend, shocks[k + 1 :]


def marst11_loglik(params, y):
    """The same filter through lfilter, which is the quickest that plain SciPy offers."""
    delta, alpha, phi, psi, sigma, nu = params
    weights = np.array([-psi, 1 + phi * psi, -phi])
    feedback = np.array([1, alpha * weights[0] - 1, alpha * weights[1], alpha * weights[2]])
    return stats.t.logpdf(signal.lfilter(weights, feedback, np.diff(y)[2:] - delta), nu, scale=sigma).sum()


def mar11_loglik(params, y, x):
    const, phi, psi, *effects, sigma, nu = params
    errors = (1 + phi * psi) * y[1:-1] - phi * y[:-2] - psi * y[2:] - const - x[1:-1] @ effects
    return stats.t.logpdf(errors, nu, scale=sigma).sum()


def noninvertible_residuals(y, a, b):
    driven = signal.lfilter(np.r_[1, -np.array(a)], [1], y)[len(a) :]
    return signal.lfilter([1], np.r_[1, -np.array(b)], driven[::-1])[::-1]


def noninvertible11_loglik(params, y):
    a, b, sigma, nu = params
    return stats.t.logpdf(noninvertible_residuals(y, [a], [b]), nu, scale=sigma * np.sqrt(1 - 2 / nu)).sum()


MARST11_BOUNDS = [(None, None), (0, 2), (-0.9999, 0.9999), (-0.9999, 0.9999), (1e-4, None), (0.5, 200)]
NONINVERTIBLE11_BOUNDS = [(-0.9999, 0.9999), (-0.9999, 0.9999), (1e-4, None), (2.01, 200)]


def maximise(loglik, y, starts, bounds):
    """Return the highest log-likelihood that L-BFGS-B reaches from any of the starts."""

    def objective(params):
        with np.errstate(all="ignore"):
            value = -loglik(params, y)
        return value if np.isfinite(value) else 1e10

    return max(-optimize.minimize(objective, start, method="L-BFGS-B", bounds=bounds).fun for start in starts)


def papers_sampler(u, psi, nu, rng, paths=10_000, reach=50):
    """Return draws of u[T+1] and their weights (Lanne, Luoto and Saikkonen 2012), for errors of scale 1."""
    draws = rng.standard_t(nu, (paths, reach)) @ psi ** np.arange(reach)
    weights = (1 + (u - psi * draws) ** 2 / nu) ** (-(nu + 1) / 2)
    return draws, weights / weights.sum()


def cauchy_transition(x, u, psi):
    """The closed form of p(u[T+1] = x | u[T] = u) for Cauchy errors of scale 1."""
    stationary = stats.cauchy(scale=1 / (1 - abs(psi)))
    return stats.cauchy.pdf(u - psi * x) * stationary.pdf(x) / stationary.pdf(u)


def least_absolute_sum(regressors, target):
    """Return the exact minimum, by linear programming."""
    n, k = regressors.shape
    equations = np.hstack([regressors, np.eye(n), -np.eye(n)])
    bounds = [(None, None)] * k + [(0, None)] * 2 * n
    return optimize.linprog(np.r_[np.zeros(k), np.ones(2 * n)], A_eq=equations, b_eq=target, bounds=bounds)
