"""p-values for the tests of predictability that hold when volatility comes in clusters.

Giving each return a random sign destroys whatever predicts its direction, and leaves the calm and the wild
periods where they were. A statistic that is as large on such series shows clustering, and no more.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import rankdata

from ..compiling.jit import Vector
from ..inputs import Seed, as_vector
from ..residuals.portmanteau import LAGS, Outcome, autocorrelations
from .predictability import (
    Finding,
    Predictability,
    assess_predictability,
    fit_nested,
    fit_restricted,
    likelihood_ratio,
)
from .sign_flips import FLIPPED_LEVEL, REPLICATES, FlippedOutcome, enough, sequential_p_value

_CLUSTERING_NOTE = "Ljung-Box on the ranks of the absolute returns: do large moves follow large ones?"


@dataclass(frozen=True)
class RobustPredictability:
    """The tests that decide, with a `robust_p_value` each. `flip_signs` makes it.

    Attributes:
        lr_ap: The test of no autocorrelation.
        lr_iid_ap: The test of independence, given no autocorrelation.
        q_ac: The test that the ARMA model leaves no autocorrelation within five lags.
        clustering: The test that the size of a move says nothing of the size of the next five.

    Example:
        >>> import numpy as np
        >>> from foreshock.core import flip_signs
        >>> y = np.random.default_rng(1).standard_t(5, 200)
        >>> flip_signs(y).clustering.rejects
        False
    """

    lr_ap: FlippedOutcome
    lr_iid_ap: FlippedOutcome
    q_ac: FlippedOutcome
    clustering: Outcome

    @property
    def verdict(self) -> Finding | Literal["inadequate"]:
        """`linear`, else `nonlinear`, else `inadequate` if only the residuals show a pattern, else `none`."""
        if self.lr_ap.rejects:
            return "linear"
        if self.lr_iid_ap.rejects:
            return "nonlinear"
        return "inadequate" if self.q_ac.rejects else "none"


def flip_signs(y: ArrayLike, assessed: Predictability | None = None, seed: Seed = 0) -> RobustPredictability:
    """Repeat the tests of predictability on up to 199 copies of the returns with random signs.

    Each test rejects at 2.5 %, so that the verdict is `linear` or `nonlinear` by chance in about 5 %.

    Args:
        y: The demeaned returns.
        assessed: What `assess_predictability` made of them, if that is at hand. The copies get its order.
        seed: The seed of the signs.

    Returns:
        The tests with p-values that allow for volatility clustering, and the verdict that follows them.

    References:
        Besag and Clifford (1991), Sequential Monte Carlo p-values.

    Example:
        >>> from foreshock.core import AllPass, flip_signs
        >>> y = AllPass(1).simulate({"a1": 0.7, "sigma": 8, "nu": 4}, nobs=240, seed=0)
        >>> flip_signs(y).verdict
        'nonlinear'
    """
    assessed = assessed or assess_predictability(y)
    values, order, rng = as_vector(y), assessed.order, np.random.default_rng(seed)
    if len(values) != assessed.arma.nobs + order:
        raise ValueError(f"y has {len(values)} returns, but {assessed.arma.nobs + order} were assessed")
    linear = _Count(likelihood_ratio(assessed.arma, assessed.allpass))
    nonlinear = _Count(likelihood_ratio(assessed.allpass, assessed.iid))
    while linear.open or nonlinear.open:
        # The ARMA fit is the dearest of the three, so it is left out once its test is settled.
        if linear.open:
            fits = fit_nested(_flipped(values, rng), order)
            linear.add(likelihood_ratio(fits.arma, fits.allpass))
            nonlinear.add(likelihood_ratio(fits.allpass, fits.iid))
        else:
            nonlinear.add(likelihood_ratio(*fit_restricted(_flipped(values, rng), order)))
    residuals = as_vector(assessed.arma.residuals)
    left = _Count(_ljung_box(residuals))
    while left.open:
        left.add(_ljung_box(_flipped(residuals, rng)))
    clustering = _ljung_box(rankdata(np.abs(values)))
    return RobustPredictability(
        linear.beside(assessed.tests["lr_ap"]),
        nonlinear.beside(assessed.tests["lr_iid_ap"]),
        left.beside(assessed.diagnostics[0]),
        Outcome.chi_squared("clustering", clustering, LAGS[0], LAGS[0], _CLUSTERING_NOTE),
    )


@dataclass
class _Count:
    """How many copies reached a statistic."""

    statistic: float
    larger: int = 0
    tried: int = 0

    @property
    def open(self) -> bool:
        return self.tried < REPLICATES and self.larger < enough(FLIPPED_LEVEL)

    def add(self, simulated: float) -> None:
        if self.open:
            self.larger += simulated >= self.statistic
            self.tried += 1

    def beside(self, outcome: Outcome) -> FlippedOutcome:
        return FlippedOutcome(
            **vars(outcome), robust_p_value=sequential_p_value(self.larger, self.tried, FLIPPED_LEVEL)
        )


def _flipped(y: Vector, rng: np.random.Generator) -> Vector:
    flipped = y * rng.choice((-1.0, 1.0), len(y))
    return np.asarray(flipped - flipped.mean())


def _ljung_box(x: Vector) -> float:
    if x.min() == x.max():
        return 0.0
    squares = autocorrelations(x - x.mean(), LAGS[0]) ** 2
    return float(len(x) * (len(x) + 2) * (squares / (len(x) - np.arange(1, LAGS[0] + 1))).sum())
