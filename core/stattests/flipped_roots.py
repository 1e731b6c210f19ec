"""A test of noncausality that holds when volatility comes in clusters.

If some roots of an autoregression are noncausal, the residuals of a causal fit are its errors smeared by an
all-pass filter. Undoing the right filter keeps their variance, but gathers each large shock on one date
again, which a heavy-tailed likelihood rewards. Clusters of volatility can give such a gain too. They give
as large a one when the residuals get random signs, and noncausality does not.
"""

import itertools

import numpy as np
from numpy.typing import NDArray

from ..compiling.jit import Matrix, Vector
from ..inputs import Seed, median
from ..lags.roots import inverse_roots
from .sign_flips import REPLICATES, FlippedOutcome

_NU = 4
_NOTE = f"The largest gain in t({_NU}) log-likelihood from making roots noncausal, against random signs."


def noncausal_gain(residuals: Vector, coefficients: Vector, seed: Seed = 0) -> FlippedOutcome:
    """Test a causal autoregression, from its residuals and coefficients, against every noncausal one."""
    nobs = len(residuals)
    signs = np.random.default_rng(seed).choice((-1.0, 1.0), (1 + REPLICATES, nobs))
    signs[0] = 1
    copies = signs * (residuals - median(residuals))
    copies = (copies - copies.mean(axis=1, keepdims=True)) / copies.std(axis=1, keepdims=True)
    # Filtering in a circle loses nothing at the ends, which would pass for a gain.
    spectra, lag = np.fft.rfft(copies), np.exp(-2j * np.pi * np.fft.rfftfreq(nobs))
    factors = _all_pass_factors(coefficients, lag)
    best = causal = _loglik(copies)
    for count in range(1, len(factors) + 1):
        for chosen in itertools.combinations(factors, count):
            best = np.maximum(best, _loglik(np.fft.irfft(spectra * np.prod(chosen, axis=0), nobs)))
    gains = best - causal
    p_value = float(np.mean(gains >= gains[0]))
    return FlippedOutcome("noncausal_gain", float(gains[0]), None, None, note=_NOTE, robust_p_value=p_value)


def _all_pass_factors(coefficients: Vector, lag: NDArray[np.complex128]) -> list[NDArray[np.complex128]]:
    """Return the filter that turns each real root, or pair of complex roots, from a lag into a lead."""
    factors = []
    for root in inverse_roots(coefficients).tolist():
        if root.imag >= 0:
            causal = (1 - root * lag) * (1 - root.conjugate() * lag if root.imag else 1)
            factors.append(causal.conjugate() / causal)
    return factors


def _loglik(standardised: Matrix) -> Vector:
    return np.asarray(-(_NU + 1) / 2 * np.log1p(standardised**2 / (_NU - 2)).sum(axis=1))
