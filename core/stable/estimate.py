"""Maximum likelihood for independent stable observations."""

from numpy.typing import ArrayLike

from ..estimation.fit import Fit
from ..models.arma import Iid


def fit(x: ArrayLike) -> Fit:
    """Fit a stable law to independent values by maximum likelihood.

    Args:
        x: The values.

    Returns:
        A `Fit` of alpha, beta, sigma and mu, with standard errors. alpha stays within [0.4, 1.999].

    References:
        Nolan (2001).

    Example:
        >>> from foreshock.core import stable
        >>> fit = stable.fit(stable.sample(2000, alpha=1.5, beta=0, sigma=2, seed=1))
        >>> fit.params[["alpha", "sigma"]].round(1).to_dict()
        {'alpha': 1.5, 'sigma': 2.0}
    """
    return Iid(errors="stable").fit(x)
