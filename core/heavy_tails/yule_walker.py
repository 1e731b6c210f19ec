"""The order of an autoregression, causal or not, by Yule–Walker and AIC (Andrews and Davis, §3.1)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..estimation.model import numbered, require_orders
from ..inputs import MIN_TERMS, TERMS_PER_PARAMETER, as_series, as_vector, require_length, require_variation
from ..lags.polynomials import polynomial_of, to_partials
from ..search.starts import yule_walker_coefficients

MAX_ORDER = 5


@dataclass(frozen=True, eq=False)
class YuleWalker:
    """The causal autoregression that has the series' autocorrelations, whatever the series' own direction.

    Attributes:
        order: Its order.
        params: Its coefficients eta1, eta2 and so on.
        residuals: Those of the series less its mean. After a noncausal series they are uncorrelated,
            but not independent.
        table: For each order k, the `variance` of the errors, `aic` = n·log variance + 2k, and `bic`.
    """

    order: int
    params: "pd.Series[float]"
    residuals: "pd.Series[float]"
    table: pd.DataFrame


def select_ar_order(y: ArrayLike, max_order: int = MAX_ORDER, order: int | None = None) -> YuleWalker:
    """Choose the order of an autoregression by Yule–Walker and AIC. This works with infinite variance too.

    Args:
        y: The series, oldest first.
        max_order: The highest order to try.
        order: Fit this order, whatever AIC says.

    Returns:
        A `YuleWalker`.

    References:
        Andrews and Davis (2011), section 3.1.

    Example:
        >>> from foreshock.core import Mar, select_ar_order
        >>> truth = {"const": 0, "phi1": 0.5, "psi1": 0.7, "sigma": 1, "nu": 1.5}
        >>> select_ar_order(Mar(1, 1).simulate(truth, 500, seed=1)).order
        2
    """
    require_orders(max_order=max_order, order=order or 0)
    values, highest = as_vector(y), max(max_order, order or 0)
    needed = highest + max(MIN_TERMS, TERMS_PER_PARAMETER * highest)
    require_length(values, needed, f"Yule-Walker up to order {highest}")
    require_variation(values)

    n, centred, orders = len(values), values - values.mean(), np.arange(highest + 1)
    partials = to_partials(yule_walker_coefficients(values, highest))
    variance = centred.var() * np.cumprod([1.0, *(1 - partials**2)])
    misfit = n * np.log(variance)
    table = pd.DataFrame(
        {"variance": variance, "aic": misfit + 2 * orders, "bic": misfit + np.log(n) * orders},
        index=pd.Index(orders, name="order"),
    )
    chosen = int(np.argmin(table["aic"])) if order is None else int(order)
    coefficients = yule_walker_coefficients(values, chosen)
    residuals = np.convolve(centred, polynomial_of(coefficients), "valid")
    return YuleWalker(
        chosen,
        pd.Series(coefficients, index=numbered("eta", chosen), name="estimate"),
        pd.Series(residuals, index=as_series(y).index[chosen:], name="residual"),
        table,
    )
