"""Maximum likelihood for independent stable observations."""

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from ..fit import Fit


def fit(x: ArrayLike) -> "Fit":
    """Estimate alpha, beta, sigma and mu, with standard errors. α stays within [0.4, 1.999]."""
    from ..arma import Iid  # which imports this package for its error law

    return Iid(errors="stable").fit(x)
