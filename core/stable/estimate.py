"""Maximum likelihood for independent stable observations."""

from numpy.typing import ArrayLike

from ..estimation.fit import Fit
from ..models.arma import Iid


def fit(x: ArrayLike) -> Fit:
    """Estimate alpha, beta, sigma and mu, with standard errors. α stays within [0.4, 1.999]."""
    return Iid(errors="stable").fit(x)
